from engine.analysis.reasons.explain import missed_goals
from engine.analysis.reasons.unplaced import explain_unplaced
from engine.analysis.snapshot import Snapshot
from engine.appraisal import appraise
from tests.engine.tiny_markets import random_market_plan


def test_every_request_with_unplaced_seconds_is_explained_and_no_other():
    lacking_audience = 0
    for seed in range(150):
        case, spots = random_market_plan(seed, "profit" if seed % 4 else "penalties")
        parts, found = appraise(case, spots).requests, explain_unplaced(case, spots)
        assert {ads.request for ads in found} == {name for name, part in parts.items() if part.unplaced_seconds}
        assert all(ads.count > 0 and ads.reason().endswith(".") for ads in found)
        lacking_audience += any(ads.missing_audience for ads in found)
        snapshot = Snapshot.of(case, spots)
        for number, part in enumerate(parts.values()):
            reasons = missed_goals(snapshot, number, "{:,.0f}".format)
            assert all(reason.text for reason in reasons)
            assert sum(reason.penalty for reason in reasons) <= part.cost.total + 1e-6
    assert lacking_audience > 5
