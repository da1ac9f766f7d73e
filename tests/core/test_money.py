from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.money import MoneyField, round_parts, round_sum, split, to_cents, total


@pytest.mark.parametrize(
    ("amount", "text"),
    [
        (1.005, "1.01"),
        (-1.005, "-1.01"),
        (0.1 + 0.2, "0.30"),
        (-0.001, "0.00"),
        (7, "7.00"),
        (Decimal("2.675"), "2.68"),
    ],
)
def test_rounding_takes_a_half_cent_away_from_zero(amount, text):
    assert str(to_cents(amount)) == text


@pytest.mark.parametrize(
    ("amount", "weights", "parts"),
    [
        (100, [1, 1, 1], ["33.34", "33.33", "33.33"]),
        (-100, [1, 1, 1], ["-33.34", "-33.33", "-33.33"]),
        (1, [1, 0, 2], ["0.33", "0.00", "0.67"]),
        (0.03, [0, 0], ["0.02", "0.01"]),
        (0, [], []),
    ],
)
def test_the_odd_cents_go_to_the_largest_remainders(amount, weights, parts):
    assert list(map(str, split(amount, weights))) == parts


@given(st.decimals(-(10**12), 10**12, places=2), st.lists(st.floats(0.001, 1e9), min_size=1, max_size=30))
def test_parts_add_up_and_each_is_within_a_cent_of_its_share(amount, weights):
    parts, whole = split(amount, weights), sum(map(Fraction, weights))
    assert sum(parts) == amount
    for part, weight in zip(parts, weights, strict=True):
        assert abs(Fraction(part) - Fraction(amount) * Fraction(weight) / whole) < Fraction(1, 100)


@pytest.mark.parametrize("weights", [[], [2, -1]])
def test_a_sum_that_cannot_be_split_is_refused(weights):
    with pytest.raises(ValueError, match="can only be split"):
        split(5, weights)


def test_odd_cents_are_shared_between_groups():
    assert list(map(str, round_parts([0.005] * 4, "aabb"))) == ["0.01", "0.00", "0.01", "0.00"]


@pytest.mark.parametrize(("amount", "text"), [(1.0049996, "1.01"), (1.004999, "1.00")])
def test_a_sum_of_floats_loses_its_noise_below_a_millionth_before_it_is_rounded(amount, text):
    assert str(round_sum(amount)) == text


def test_a_field_stores_whole_cents_or_nothing():
    field = MoneyField(null=True)
    assert (field.max_digits, field.decimal_places, field.null) == (24, 2, True)
    assert [field.get_prep_value(value) for value in (0.105, None)] == [Decimal("0.11"), None]


def test_a_total_of_nothing_has_cents_too():
    assert str(total([])) == "0.00"
