from datetime import date
from decimal import Decimal

import pytest
from django.template import Context, Template

from inventory.models import Season


@pytest.mark.parametrize(
    ("expression", "value", "text"),
    [
        ("money:'USD'", -1234.5, "−$1,234"),
        ("money:'USD'", -0.2, "$0"),
        ("money:'CHF'", 12, "CHF\N{NO-BREAK SPACE}12"),
        ("money_exact:'EUR'", 23.456, "€23.46"),
        ("money_short:'USD'", 999_990, "$1M"),
        ("money_short:'USD'", 9_999, "$9,999"),
        ("money_short:'USD'", Decimal("1250000.10"), "$1.3M"),
        ("money_exact:'USD'", Decimal("-1234.05"), "−$1,234.05"),
        ("number:2", 100.0, "100"),
        ("number", None, "–"),
        ("signed", 0.2, "0"),
        ("signed:1", 2.5, "+2.5"),
        ("thousands", 1_234_567, "1,235"),
        ("thousands", 1_234, "1.23"),
        ("percent", 0.9534, "95.3%"),
        ("duration", 125, "2 min 5 s"),
        ("week_dates:season", 1, "6–12 Sep"),
        ("week_dates:season", 4, "27 Sep – 3 Oct"),
        ("week_ranges", [5, 1, 2, 3], "1–3, 5"),
        ("heat", 0.01, "heat-1"),
        ("heat", 7, "heat-5"),
    ],
)
def test_figures_are_written_alike_everywhere(expression, value, text):
    context = Context({"value": value, "season": Season(first_monday=date(2027, 9, 6))})
    assert Template(f"{{{{ value|{expression} }}}}").render(context) == text
