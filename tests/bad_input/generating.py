"""What the property tests share. `MORE_EXAMPLES=50` makes each try fifty times as many examples."""

import os
from contextlib import contextmanager

from django.db import transaction
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

ODD_TEXTS = st.sampled_from(
    [
        "",
        " ",
        "\0",
        "a\0b",
        "a\nb",
        "\t",
        "=1+1",
        "<b>",
        '"',
        "'",
        "İß",
        "²",
        "٣",
        "新闻",
        "\u200b",
        "\u2028",
        "x" * 300,
    ]
)
ODD_NUMBERS = st.sampled_from([0, 1, -1, 2, 7, 30, 53, 0.5, 0.999999999, 1e-9, 5e-324, 520, 9999, 86_400, 1e12, 1e15])
TYPED_NUMBERS = st.one_of(
    st.integers(0, 120).map(str),
    st.sampled_from(["0.01", "1,250", "1.250,5", "99.999", "50%", "1.2m", "$5k", "-0", "1e9", "nan", "inf", "100000"]),
    st.builds(lambda digit, zeros: digit + "0" * zeros, st.sampled_from(["1", "9"]), st.integers(0, 15)),
    st.sampled_from(["9" * 5000, "9" * 350, f"0.{'0' * 320}1", "0.0000001"]),
)
TYPED_DAYS = st.sampled_from(
    ["2027-09-06", "2027-09-14", "2027-10-03", "2027-02-30", "2028-09-01", "0001-01-01", "9999-12-31", "1899-12-30"]
)


def seeded(examples):
    return settings(
        max_examples=examples * int(os.environ.get("MORE_EXAMPLES", 1)),
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),  # some are timed, and `undone` makes a shared fixture safe
    )


@contextmanager
def undone():
    """So that each example finds the same database."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@st.composite
def damaged(draw, content):
    """The bytes, with a few stretches cut out or written over."""
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        content = content[:start] + draw(st.binary(max_size=4)) + content[start + draw(st.integers(0, 4)) :]
    return content
