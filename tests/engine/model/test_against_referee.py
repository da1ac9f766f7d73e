"""The appraisal and the check agree with an independent statement of the model, on cases with every term."""

import json
import random
from collections import Counter
from dataclasses import replace

import pytest

from engine.appraisal import appraise
from engine.case import Spot
from engine.case_file import case_to_dict, parse_case
from engine.check import plan_faults
from engine.files.version_2 import BREAK_KEYS, CASE_KEYS, REQUEST_KEYS, keys_used
from engine.model.faults import Rule
from engine.model.mix import MIXES
from engine.plan_file import plan_to_dict
from tests.engine import referee
from tests.engine.brute_force import best_plan
from tests.engine.tiny_markets import priced, random_market_plan, tiny_market

OBJECTIVES = ("profit", "profit", "penalties")


def equal(value):
    return pytest.approx(value, rel=1e-9, abs=1e-6)


def test_random_plans_cost_and_earn_the_same():
    seen = Counter()
    for seed in range(600):
        case, spots = random_market_plan(seed, OBJECTIVES[seed % 3])
        data, plan, appraisal = json.loads(json.dumps(case_to_dict(case))), priced(case, spots), appraise(case, spots)
        assert parse_case(data) == case
        faults, unplaced, cost = referee.judge(data, plan_to_dict(plan))
        codes = [fault.code for fault in plan_faults(case, plan)]
        assert len(codes) == len(faults), (seed, faults)
        assert appraisal.unplaced_seconds == unplaced
        assert appraisal.cost._asdict() == equal(dict.fromkeys(appraisal.cost._fields, 0) | cost)
        parts = {"deals": appraisal.revenue, "scatter": appraisal.scatter_value, "penalties": -appraisal.cost.total}
        assert parts == equal(referee.earnings(data, plan_to_dict(plan)))
        seen.update([*codes, *keys_used(case)])
        for part in appraisal.requests.values():
            seen.update([part.outcome, *["missing"] * bool(part.missing_seconds)])
            seen.update(s.make_good and not part.request.runs_on(s.place) and "late make-good" for s in part.spots)
            for by, shares in part.mix.items():
                for miss in ("short", "over"):
                    seen[by, miss] += any(getattr(share, miss) for share in shares.values())
    wanted = [*CASE_KEYS, *BREAK_KEYS, *REQUEST_KEYS, Rule.BELOW_LEAST_SHARE, Rule.SPLIT_PACKAGE, "late make-good"]
    wanted += [
        "taken",
        "trimmed",
        "declined",
        "short",
        "missing",
        *((by, m) for by in MIXES for m in ("short", "over")),
    ]
    assert [each for each in wanted if seen[each] < 2] == [], "these were hardly exercised"


def test_one_more_spot_is_refused_by_both_or_by_neither():
    alone = Counter()
    for seed in range(150):
        case, spots = random_market_plan(seed, OBJECTIVES[seed % 3])
        rng, data = random.Random(seed), case_to_dict(case)
        for slot in case.breaks:
            request = rng.choice(case.requests)
            extra = Spot(request.id, slot.place, rng.choice([*request.ad_lengths, 30]), rng.random() < 0.1)
            kept = [spot for spot in spots if spot.request != request.id or rng.random() < 0.7]
            plan = replace(priced(case, kept), spots=(*kept, extra))
            codes = {fault.code for fault in plan_faults(case, plan)} - {Rule.WRONG_COST, Rule.WRONG_PROFIT}
            faults = [each for each in referee.judge(data, plan_to_dict(plan))[0] if "the plan states" not in each]
            assert bool(codes) == bool(faults), (seed, codes, faults)
            alone.update(codes if len(codes) == 1 else ())
    assert min(alone[Rule.RESERVE], alone[Rule.NOT_ORDERED], alone[Rule.OUTSIDE_FLIGHT]) >= 2


def test_the_best_plan_by_brute_force_is_legal_and_earns_what_it_says():
    for seed in range(25):
        best = best_plan(case := tiny_market(seed))
        plan = replace(priced(case, best.spots), profit=best.profit, ceiling=best.profit)
        assert plan_faults(case, plan) == []
        assert referee.judge(case_to_dict(case), plan_to_dict(plan))[:2] == ([], best.unplaced_seconds)
