"""Prints a case that seeks profit and is as harsh as a real log, made around a known plan.

It has 60 lengths of ad, breaks of 20 s to 15 minutes that the known plan fills exactly, deals of one spot beside
one of up to a thousand, and ranges of [0, 0]. The spots are drawn first, and the deals' terms are read off them.
"""

import argparse
import json
import math
import sys
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random

from benchmarks.make_case import DEMOGRAPHICS, Json
from benchmarks.make_market import PENALTIES, RISK, SCATTER, SIZES, around, make_schedule
from engine.appraisal import RequestAppraisal, appraise
from engine.case import Place, Spot
from engine.case_file import parse_case, spot_to_dict
from engine.plan import Plan
from engine.plan_file import write_plan

DEALS = {"month": 60, "quarter": 150, "season": 500, "network": 1500}
LENGTHS = [*range(5, 61), 75, 90, 105, 120]
BREAK_SECONDS = {20: 2, 30: 2, 45: 2, 60: 3, 120: 5, 180: 5, 240: 3, 420: 1, 900: 0.3}  # and how common each is
LARGEST_DEAL = 1000  # spots
ONE_SPOT_SHARE = 0.2


@dataclass(kw_only=True)
class Draft:
    id: str
    lengths: list[int]
    weeks: range
    avoided_shows: list[str]
    category: str | None
    weight: float  # how often it is drawn for a break
    most_spots: float
    spots: list[Spot] = field(default_factory=list)


def make_harsh(size: str, seed: int = 1, required: float = 0.5) -> tuple[Json, Plan]:
    """The case, and its known plan. `required` is the share of that plan's deals that may not be declined."""
    rng, weeks = Random(f"harsh/{size}/{seed}"), SIZES[size].weeks
    shows, breaks = make_schedule(rng, SIZES[size])
    drafts = [_draft(rng, k, weeks, list(shows)) for k in range(DEALS[size])]
    wanted = [20, 900, *rng.choices(list(BREAK_SECONDS), list(BREAK_SECONDS.values()), k=len(breaks) - 2)]
    for slot, seconds in zip(rng.sample(breaks, len(breaks)), wanted, strict=True):
        slot["seconds"] = _fill(rng, Place(*(slot[key] for key in Place._fields)), seconds, drafts)
    drafts = [draft for draft in drafts if draft.spots]
    spots = tuple(spot for draft in drafts for spot in draft.spots)
    case: Json = {"format": "salesplan-case/2", "name": f"harsh-{size}-{seed}", "penalties": PENALTIES, "risk": RISK}
    case |= {"shows": shows, "breaks": breaks, "requests": [_order(rng, draft) for draft in drafts]}
    parts = appraise(parse_case(case), spots).requests.values()
    deals = [
        _deal(rng, order, draft, part, shows, rng.random() < required)
        for order, draft, part in zip(case["requests"], drafts, parts, strict=True)
    ]
    rivals = [_rival_bid(rng, deal) for deal in deals if deal.get("optional") and rng.random() < 0.4]
    case |= {"objective": "profit", "scatter": SCATTER, "requests": deals + rivals}
    appraisal = appraise(parse_case(case), spots)
    return case, Plan(spots=spots, cost=appraisal.cost.total, profit=appraisal.profit)


def _draft(rng: Random, number: int, weeks: int, shows: list[str]) -> Draft:
    first = rng.randint(1, weeks) if rng.random() < 0.5 else 1
    draft = Draft(
        id=f"D{number + 1}",
        lengths=sorted({LENGTHS[number % len(LENGTHS)], *rng.sample([15, 30, *rng.sample(LENGTHS, 2)], 2)}),
        weeks=range(first, weeks + 1),
        avoided_shows=rng.sample(shows, rng.choice([0, 1, 2])),
        category=rng.choice([None, f"Category {rng.randrange(30) + 1}"]),
        weight=rng.lognormvariate(0, 1.2),
        most_spots=1 if rng.random() < ONE_SPOT_SHARE else LARGEST_DEAL,
    )
    if number == 0:
        return replace(draft, weeks=range(1, weeks + 1), avoided_shows=[], weight=math.inf, most_spots=LARGEST_DEAL)
    return draft


def _fill(rng: Random, place: Place, seconds: int, drafts: list[Draft]) -> int:
    """Puts spots in the break, and returns their seconds: as near to `seconds` as the deals' lengths allow."""
    open_to = [
        d for d in drafts if len(d.spots) < d.most_spots and place.week in d.weeks and place.show not in d.avoided_shows
    ]
    left, categories = seconds, set()
    for draft in sorted(open_to, key=lambda draft: rng.expovariate(1) / draft.weight):
        fitting = [length for length in draft.lengths if length == left or length <= left - min(LENGTHS)]
        if fitting and (draft.category or draft.id) not in categories:
            length = left if left in fitting else rng.choice(fitting)
            draft.spots.append(Spot(draft.id, place, length))
            categories.add(draft.category or draft.id)
            left -= length
    return seconds - left


def _order(rng: Random, draft: Draft) -> Json:
    return {
        "id": draft.id,
        "demographic": rng.choice(list(DEMOGRAPHICS)),
        "service_level": rng.choice([0.8, 0.9, 0.95]),
        "ads": {str(seconds): count for seconds, count in Counter(spot.seconds for spot in draft.spots).items()},
        "weeks": list(draft.weeks),
        "max_per_airing": max(Counter(spot.place.airing for spot in draft.spots).values()),
        **({"category": draft.category} if draft.category else {}),
    }


def _deal(rng: Random, order: Json, draft: Draft, part: RequestAppraisal, shows: Json, is_required: bool) -> Json:
    units, by_daypart = part.placed_units, Counter[str]()
    for spot in draft.spots:
        by_daypart[shows[spot.place.show]["daypart"]] += spot.seconds
    mix = {
        "week": {"*": [0, 0]} | {str(week): around(goal.units / units, 0.2) for week, goal in part.weeks.items()},
        "daypart": {"*": [0, 0]} | {name: around(each / part.paid_seconds, 0.2) for name, each in by_daypart.items()},
        "show": {show: [0, 0] for show in draft.avoided_shows},
    }
    deal: Json = order | {
        "target": math.floor(part.safe),
        "price": round(part.price * rng.lognormvariate(0, 0.2)),
        "mix": mix,
    }
    if is_required and rng.random() < 0.2:
        return deal | {"committed": True, "pinned": [spot_to_dict(spot) for spot in draft.spots if rng.random() < 0.5]}
    if rng.random() < 0.5:
        deal["lengths"] = {s: int(s) * count / part.paid_seconds for s, count in deal.pop("ads").items()}
    return deal if is_required else deal | {"optional": True, "least_share": rng.choice([1, 1, 0.8])}


def _rival_bid(rng: Random, deal: Json) -> Json:
    """The same terms at another price. The known plan declines it."""
    return deal | {"id": f"{deal['id']} rival", "price": round(deal["price"] * rng.lognormvariate(-0.1, 0.15))}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("size", choices=DEALS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--required", type=float, default=0.5, help="the share of the known plan's deals that are")
    parser.add_argument("--plan", type=Path, help="where to write the known plan")
    options = parser.parse_args()
    case, plan = make_harsh(options.size, options.seed, options.required)
    if options.plan:
        write_plan(plan, options.plan)
    sys.stdout.write(json.dumps(case))


if __name__ == "__main__":
    main()
