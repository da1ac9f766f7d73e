"""Prints a synthetic upfront as a case file.

Without --full the case uses the paper's model alone. With it, it also has 15 s and 60 s ads,
budgets, premium inventory, per-client rates, all three week bases and partly shared risk.
"""

import argparse
import json
import math
import sys
from collections import defaultdict
from random import Random
from statistics import NormalDist, fmean
from typing import Any, NamedTuple

# Measured results are quoted by size and seed, so the order of the random draws below must not change.

Json = dict[str, Any]


class Size(NamedTuple):
    requests: int
    weeks: int
    weekly_shows: int
    weekday_shows: int
    breaks_per_airing: int


SIZES = {
    "month": Size(12, 4, 7, 0, 4),
    "quarter": Size(60, 13, 14, 0, 5),
    "season": Size(300, 52, 22, 0, 5),
    "network": Size(1000, 52, 40, 12, 6),
    "tenfold": Size(3000, 52, 70, 30, 5),
}
DEMOGRAPHICS = {"A18-49": 1.0, "A25-54": 1.2, "W25-54": 0.7, "M18-34": 0.25}
PENALTIES = {
    "audience_short": 0.025,
    "audience_over": 0.0245,
    "week_short": 15000,
    "week_over": 14000,
    "show_short": 20000,
    "show_over": 19000,
}
CATEGORIES = 24


class Profile(NamedTuple):
    """A show's breaks a week, and the averages over its breaks."""

    per_week: int
    price: float
    mean: dict[str, float]
    sd: dict[str, float]


def make_case(size: str, full: bool = False, seed: int = 1, sellout: float = 0.8) -> Json:
    rng = Random(f"{size}/{seed}")
    shape = SIZES[size]
    shows = range(shape.weekly_shows + shape.weekday_shows)
    breaks = [slot for index in shows for slot in _show_breaks(rng, index, shape, full)]
    profiles = _profiles(breaks)
    shares = [min(rng.lognormvariate(0, 0.7), 4) for _ in range(shape.requests)]
    scale = sellout * sum(slot["seconds"] for slot in breaks) / 30 / sum(shares)
    requests = [
        _request(rng, f"R{k + 1}", max(4, round(share * scale)), shape.weeks, profiles, full)
        for k, share in enumerate(shares)
    ]
    _assign_categories(rng, requests, len(breaks))
    pairs = {tuple(sorted(rival["id"] for rival in rng.sample(requests, 2))) for _ in range(shape.requests // 6)}
    case: Json = {"format": "salesplan-case/1", "name": f"{size}{'-full' if full else ''}-{seed}"}
    case["penalties"] = dict(PENALTIES)
    if full:
        case["penalties"] |= {"budget_short": 0, "budget_over": 1, "premium": 0.25}
        case["risk"] = {"season": 0.2, "show": 0.45, "airing": 0.3, "break": 0.05}
    return case | {"breaks": breaks, "requests": requests, "conflicts": [list(pair) for pair in sorted(pairs)]}


def _show_breaks(rng: Random, index: int, shape: Size, full: bool) -> list[Json]:
    on_weekdays = index >= shape.weekly_shows
    base = rng.lognormvariate(math.log(450_000 if on_weekdays else 1_200_000), 0.45)
    skew = {name: share * rng.lognormvariate(0, 0.2) for name, share in DEMOGRAPHICS.items()}
    uncertainty = rng.uniform(0.18, 0.28) if rng.random() < 0.25 else rng.uniform(0.08, 0.16)
    cpm = rng.uniform(20, 30)
    markup = rng.uniform(0.1, 0.3) if base > 1_500_000 else 0.0
    breaks = []
    for week in range(1, shape.weeks + 1):
        for day in range(1, 6) if on_weekdays else [index % 7 + 1]:
            level = base * (1 + 0.18 * math.cos((week - 14) * math.tau / 52)) * rng.lognormvariate(0, 0.06)
            for number in range(1, shape.breaks_per_airing + 1):
                viewers = level * (1.04 - 0.025 * number) * rng.lognormvariate(0, 0.02)
                slot: Json = {"show": f"Show {index + 1}", "week": week, "day": day, "number": number}
                slot["seconds"] = rng.choice([120, 150, 180, 210])
                slot["audience"] = {
                    name: [round(viewers * share), round(viewers * share * uncertainty)] for name, share in skew.items()
                }
                if full:
                    slot["price"] = round(level * cpm / 1000, -2)
                    slot["premium"] = round(slot["price"] * markup)
                breaks.append(slot)
    return breaks


def _profiles(breaks: list[Json]) -> dict[str, Profile]:
    by_show = defaultdict(list)
    for slot in breaks:
        by_show[slot["show"]].append(slot)
    return {
        show: Profile(
            per_week=sum(slot["week"] == 1 for slot in slots),
            price=fmean(slot.get("price", 0) for slot in slots),
            mean={name: fmean(slot["audience"][name][0] for slot in slots) for name in DEMOGRAPHICS},
            sd={name: fmean(slot["audience"][name][1] for slot in slots) for name in DEMOGRAPHICS},
        )
        for show, slots in by_show.items()
    }


def _request(rng: Random, name: str, units: int, weeks: int, profiles: dict[str, Profile], full: bool) -> Json:
    per_week = sum(profile.per_week for profile in profiles.values())
    length = min(weeks, max(rng.choice([weeks // 4, weeks // 2, weeks, weeks]), 2, math.ceil(units * 6 / per_week)))
    start = rng.randrange(weeks)
    flight = sorted((start + k) % weeks + 1 for k in range(length))
    demographic = rng.choices(list(DEMOGRAPHICS), [5, 3, 2, 1])[0]
    request: Json = {"id": name, "demographic": demographic, "service_level": rng.choice([0.8, 0.9, 0.95, 0.99])}
    request |= {"ads": {"30": units}, "weeks": flight}
    if rng.random() < 0.85:
        request["week_goals"] = _week_goals(rng, units, flight)
    if goals := _show_goals(rng, units, length, demographic, profiles):
        request["show_goals"] = goals
    if rng.random() < 0.15:
        barred = rng.choice([show for show in profiles if show not in goals] or [""])
        request["barred_shows"] = [barred] if barred else []

    rest = units - sum(goals.values())
    mix = [(goals.get(show, 0) + rest * profile.per_week / per_week, profile) for show, profile in profiles.items()]
    z = NormalDist().inv_cdf(request["service_level"]) * (0.6 if full else 1.0)
    reach = sum(count * (profile.mean[demographic] - z * profile.sd[demographic]) for count, profile in mix)
    ambition = rng.uniform(0.9, 1.15)
    request["target"] = round(reach * ambition, -3)
    if full:
        request["budget"] = round(sum(count * profile.price for count, profile in mix) * ambition, -2)
        request |= _deal_terms(rng, units)
    return request


def _week_goals(rng: Random, units: int, flight: list[int]) -> dict[str, float]:
    weights = {week: rng.choice([0, 1, 2, 2, 4, 4]) for week in flight}
    weights[rng.choice(flight)] += 1
    total = sum(weights.values())
    return {str(week): round(units * weight / total, 4) for week, weight in weights.items() if weight}


def _show_goals(rng: Random, units: int, weeks: int, demographic: str, profiles: dict[str, Profile]) -> dict[str, int]:
    appeal = [profile.per_week * profile.mean[demographic] ** 0.8 for profile in profiles.values()]
    goals = {}
    for show in rng.choices(list(profiles), appeal, k=rng.randint(0, 8)):
        goals[show] = min(max(1, round(units * rng.uniform(0.04, 0.12))), weeks * profiles[show].per_week // 2)
    return goals if sum(goals.values()) <= units else {}


def _deal_terms(rng: Random, units: int) -> Json:
    terms: Json = {"week_basis": rng.choices(["ads", "audience", "spend"], [8, 1, 1])[0]}
    fifteens = 2 * round(units * rng.choice([0, 0, 0.15, 0.3]))
    sixties = round(units * rng.choice([0, 0, 0, 0.05]))
    ads = {"15": fifteens, "30": units - fifteens // 2 - 2 * sixties, "60": sixties}
    terms["ads"] = {seconds: count for seconds, count in ads.items() if count}
    if rng.random() < 0.1:
        terms["penalties"] = {term: 2 * rate for term, rate in PENALTIES.items() if term.endswith("_short")}
    return terms


def _assign_categories(rng: Random, requests: list[Json], breaks: int) -> None:
    """A category can have one ad a break at most, so one that nears that takes no more requests."""
    load = {f"Category {k + 1}": 0 for k in range(CATEGORIES)}
    for request in requests:
        category = rng.choices(list(load), [1 / (k + 3) for k in range(CATEGORIES)])[0]
        ads = sum(request["ads"].values())
        if load[category] + ads <= 0.6 * breaks:
            load[category] += ads
            request["category"] = category


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("size", choices=SIZES)
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sellout", type=float, default=0.8, help="ordered seconds over seconds on sale")
    sys.stdout.write(json.dumps(make_case(**vars(parser.parse_args()))))


if __name__ == "__main__":
    main()
