"""For the same work, the engine's plans and bounds are as good as a release's."""

import json
from statistics import fmean, stdev

import pytest

from engine.case_file import read_case
from engine.check import plan_faults
from engine.solve import solve, warm_up
from tests.stored.backups import RELEASES
from tests.stored.installs import unpacked

RESULTS = {release: json.loads((release / "engine/results.json").read_text()) for release in RELEASES}
CASES = [pytest.param(at, name, id=f"{at.name}-{name}") for at in RELEASES for name in RESULTS[at]["cases"]]
# On another processor, or after a harmless change, a seed takes another path. So the release is measured at
# several seeds, and a result may be this many standard deviations worse than their mean.
DEVIATIONS = 3


@pytest.mark.parametrize(("release", "name"), CASES)
def test_cost_and_bound_are_no_worse(release, name, tmp_path):
    (tmp_path / "case.json").write_bytes(unpacked(release / f"engine/{name}.json.gz"))
    case, released = read_case(tmp_path / "case.json"), RESULTS[release]["cases"][name]
    costs, bounds = ([each[figure] for each in released] for figure in ("cost", "bound"))
    warm_up()
    result = solve(case, seed=released[0]["seed"], threads=1, work_limit=RESULTS[release]["work_limit"])

    assert plan_faults(case, result.plan) == []
    assert result.unplaced_seconds <= released[0]["unplaced_seconds"]
    assert result.plan.cost <= fmean(costs) + DEVIATIONS * stdev(costs)
    assert fmean(bounds) - DEVIATIONS * stdev(bounds) <= result.plan.bound <= min(costs)
