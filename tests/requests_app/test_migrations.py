from decimal import Decimal
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection


@pytest.mark.parametrize(
    ("released", "budget", "unrounded"),
    [(None, None, None), (0.1, Decimal("0.10"), None), (1000 / 3, Decimal("333.33"), 1000 / 3)],
)
def test_a_released_budget_becomes_cents_and_its_case_stays_the_same(
    season, enter, in_case, released, budget, unrounded
):
    enter()
    season.requests.update(unrounded_budget=released)  # where the migration has moved the released column

    import_module("requests_app.migrations.0003_decimal_budget").to_cents(apps, SimpleNamespace(connection=connection))

    request = season.requests.get()
    assert (request.budget, request.unrounded_budget, in_case(request).budget) == (budget, unrounded, released)
