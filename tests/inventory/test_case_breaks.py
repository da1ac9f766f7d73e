"""Any case's breaks come back unchanged, even after their shows have been saved again."""

import random

import pytest
from django.http import QueryDict

from core.stale import Edit
from engine.case import Break, Estimate, Place
from inventory.case_breaks import case_breaks, store_breaks
from inventory.grid import audience_of, build_grid
from inventory.models import Season, next_monday
from inventory.shows import save_show
from inventory.tables import BreakTable, RateTable, ShowAudienceTable, WeekAudienceTable


def irregular_breaks(seed):
    rng = random.Random(seed)
    places = {
        Place(rng.choice(["A", "a", "Ünï 7"]), rng.randint(1, 3), rng.randint(1, 7), rng.randint(0, 3))
        for _ in range(40)
    }
    return tuple(
        Break(
            place=place,
            seconds=rng.choice([0, 3, 120, 120, 5000]),
            audience={
                name: Estimate(rng.choice([0, 1.234, 1000, rng.random() * 1e6]), rng.random())
                for name in ("P2+", "7", "sometimes")
                if name != "sometimes" or rng.random() < 0.5
            },
            price=rng.choice([0, 0.1, 900, 900]),
            premium=rng.choice([0, 0, 1 / 3]),
            aired=rng.random() < 0.1,
        )
        for place in rng.sample(sorted(places), len(places))
    )


@pytest.mark.parametrize("seed", range(5))
def test_breaks_come_back_unchanged(db, seed):
    breaks = irregular_breaks(seed)
    season = Season.objects.create(name="Loaded", first_monday=next_monday(), weeks=3)
    store_breaks(season, breaks)
    assert case_breaks(season) == breaks

    for demographic in season.demographics.all():
        cells = [cell for row in build_grid(season, audience_of(demographic)).rows for cell in row.cells]
        marked = {b.place[:2] for b in breaks if demographic.name in b.audience}
        assert sum(cell.overridden for cell in cells) == len(marked) > 0

    assert RateTable(Edit(QueryDict()), season, "premium").is_valid()
    for show in season.shows.all():
        save_show(show, user=None, audiences=ShowAudienceTable(Edit(QueryDict()), show).audiences())
        assert WeekAudienceTable(Edit(QueryDict()), show).is_valid()
        table = BreakTable(Edit(QueryDict()), show, show.weeks[0])
        assert table.is_valid()
        assert table.overrides() == {row.break_.pk: row.break_.overrides for row in table.rows if not row.break_.aired}
    assert case_breaks(season) == breaks
