import pytest

from planning.models import RequestResult
from planning.models.runs import Reading
from planning.runs.chart import progress_chart
from planning.templatetags.plan_figures import chance, gap


@pytest.mark.parametrize(
    ("share", "asked", "text", "is_short"),
    [
        (None, None, "–", False),
        (0.9499, 0.95, "95%", False),
        (0.949, 0.95, "94.9%", True),
        (1.0, 0.95, ">99.9%", False),
        (0.0004, 0.95, "<0.1%", True),
        (0.9986, 0.999, "99.86%", True),
        (0.9996, 0.99999, "99.96%", True),
        (0.99999, 0.99999, "99.999%", False),
    ],
)
def test_a_chance_is_shown_as_finely_as_it_is_judged(share, asked, text, is_short):
    assert chance(share, asked) == text
    assert RequestResult(chance=share, service_level=asked).is_short == is_short


@pytest.mark.parametrize(
    ("share", "text"), [(None, "–"), (0.0, "0%"), (0.00001, "0.01%"), (0.01234, "1.24%"), (0.07, "7%")]
)
def test_a_gap_is_never_understated(share, text):
    assert gap(share) == text


@pytest.mark.parametrize(("first_cost", "top"), [(300, "300"), (90_000, "300+")])
def test_the_chart_says_when_costs_lie_above_its_top(first_cost, top):
    chart = progress_chart([Reading(1, first_cost, 0, 0), Reading(2, 100, 0, 0)], 2)
    assert chart.cost_ticks[-1].label == top
