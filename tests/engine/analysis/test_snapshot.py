from dataclasses import replace

import numpy as np
import pytest

from engine.analysis import snapshot as module
from engine.analysis.snapshot import OutdatedSnapshot, Snapshot
from engine.appraisal import appraise
from engine.model.cost_terms import SHOWS
from tests.engine.brute_force import best_plan
from tests.engine.tiny_cases import tiny_case


@pytest.mark.parametrize("seed", range(15))
def test_a_stored_snapshot_answers_as_the_case_does(seed):
    case = tiny_case(seed, full=True)
    spots = best_plan(case).spots
    snapshot, whole = Snapshot.from_bytes(Snapshot.of(case, spots).to_bytes()), appraise(case, spots)
    assert tuple(map(snapshot.slots.at, snapshot.slots.positions.values())) == case.breaks
    assert tuple(snapshot.as_spots(snapshot.spots)) == spots
    assert snapshot.spots["pinned"].sum() == sum(len(request.pinned) for request in case.requests)
    for number, request in enumerate(case.requests):
        assert snapshot.appraise(number).cost == whole.requests[request.id].cost


def test_another_versions_snapshot_is_not_trusted(monkeypatch):
    stored = Snapshot.of(tiny_case(0), ()).to_bytes()
    monkeypatch.setattr(module, "VERSION", module.VERSION + 1)
    with pytest.raises(OutdatedSnapshot):
        Snapshot.from_bytes(stored)


def test_a_snapshot_that_lacks_a_field_of_the_breaks_is_made_again(monkeypatch):
    stored = Snapshot.of(tiny_case(0), ()).to_bytes()
    monkeypatch.setattr(module, "BREAK", np.dtype([*module.BREAK.descr, ("clutter", "f8")]))
    with pytest.raises(OutdatedSnapshot):
        Snapshot.from_bytes(stored)


def test_any_grouping_of_the_breaks_is_worked_out_from_its_definition():
    case = tiny_case(1, full=True)
    snapshot = Snapshot.from_bytes(Snapshot.of(case, ()).to_bytes())
    keys, numbers = snapshot.groups(replace(SHOWS, group=lambda slot: f"Day {slot.place.day}"))
    assert numbers.tolist() == [keys[f"Day {slot.place.day}"] for slot in case.breaks]
