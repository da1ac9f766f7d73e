"""Prints a synthetic upfront of negotiated deals, as a case file that seeks profit."""

import argparse
import json
import math
import sys
from collections import defaultdict
from random import Random
from statistics import NormalDist, fmean
from typing import NamedTuple

from benchmarks.make_case import DEMOGRAPHICS, Json

# Measured results are quoted by size and seed, so the order of the random draws below must not change.


class Size(NamedTuple):
    deals: int
    weeks: int
    channels: int
    weekly_shows: int  # on each channel, as are the next
    weekday_shows: int
    breaks_per_airing: int


SIZES = {
    "month": Size(12, 4, 1, 5, 2, 3),
    "quarter": Size(60, 13, 2, 4, 2, 3),
    "season": Size(300, 52, 2, 5, 2, 4),
    "network": Size(1000, 52, 3, 14, 4, 6),
}
CHANNELS = {"One": 1.0, "Two": 0.45, "Three": 0.2}
# Viewers and CPM.
DAYPARTS = {"prime": (1_400_000, 32), "fringe": (600_000, 20), "late": (350_000, 22), "day": (300_000, 13)}
PENALTIES = {
    "audience_short": 0.03,
    "audience_over": 0,
    "week_short": 9000,
    "week_over": 9000,
    "show_short": 30000,
    "show_over": 30000,
}
SCATTER = [[0.15, 1.0], [0.25, 0.65], [0.6, 0.25]]
RISK = {"season": 0.2, "show": 0.45, "airing": 0.3, "break": 0.05}


def make_schedule(rng: Random, size: Size) -> tuple[Json, list[Json]]:
    """The shows and the breaks."""
    _, weeks, channels, weekly, daily, per_airing = size
    shows, breaks = {}, []
    for channel, reach in list(CHANNELS.items())[:channels]:
        for index in range(weekly + daily):
            daypart = "prime" if index < weekly else list(DAYPARTS)[1 + (index - weekly) % 3]
            name = f"{channel} {daypart} {index + 1}"
            shows[name] = {"channel": channel, "daypart": daypart}
            base = DAYPARTS[daypart][0] * reach * rng.lognormvariate(0, 0.35)
            cpm, markup = DAYPARTS[daypart][1] * rng.uniform(0.85, 1.15), rng.uniform(0.1, 0.3)
            skew = {demographic: share * rng.lognormvariate(0, 0.2) for demographic, share in DEMOGRAPHICS.items()}
            uncertainty = rng.uniform(0.18, 0.28) if rng.random() < 0.25 else rng.uniform(0.08, 0.16)
            for week in range(1, weeks + 1):
                usual = base * (1 + 0.18 * math.cos((week - 14) * math.tau / 52))
                price = round(usual * cpm / 1000, -1)
                for day in [index % 7 + 1] if daypart == "prime" else range(1, 6):
                    level = usual * rng.lognormvariate(0, 0.06)
                    for number in range(1, per_airing + 1):
                        viewers = level * (1.04 - 0.025 * number) * rng.lognormvariate(0, 0.02)
                        audience = {d: [round(viewers * s), round(viewers * s * uncertainty)] for d, s in skew.items()}
                        breaks.append(
                            {
                                "show": name,
                                "week": week,
                                "day": day,
                                "number": number,
                                "seconds": rng.choice([120, 150, 180, 210]),
                                "audience": audience,
                                "price": price,
                                "premium": round(price * markup),
                            }
                        )
    return shows, breaks


def _daypart_profiles(shows: Json, breaks: list[Json]) -> Json:
    """Per daypart: its units, and the average price, mean and deviation of one."""
    groups = defaultdict(list)
    for slot in breaks:
        groups[shows[slot["show"]]["daypart"]].append(slot)
    return {
        daypart: {"units": sum(slot["seconds"] for slot in slots) / 30, "price": fmean(slot["price"] for slot in slots)}
        | {d: [fmean(slot["audience"][d][k] for slot in slots) for k in (0, 1)] for d in DEMOGRAPHICS}
        for daypart, slots in groups.items()
    }


def around(share: float, leeway: float) -> list[float]:
    return [round(share * (1 - leeway), 4), round(min(share * (1 + leeway), 1), 4)]


def _deal(
    rng: Random, name: str, value: float, weeks: int, shows: Json, profiles: Json, airings_per_week: float
) -> tuple[Json, float]:
    """A deal worth `value` at the rate card, and about how many units it needs."""
    demographic, level = rng.choices(list(DEMOGRAPHICS), [5, 3, 2, 1])[0], rng.choice([0.8, 0.9, 0.95])
    taste = {part: profile["units"] * rng.lognormvariate(0, 0.4) for part, profile in profiles.items()}
    shares = {part: weight / sum(taste.values()) for part, weight in taste.items()}
    units = value / sum(share * profiles[part]["price"] for part, share in shares.items())
    length = min(
        weeks, max(rng.choice([weeks // 4, weeks // 2, weeks, weeks]), 2, math.ceil(2 * units / airings_per_week))
    )
    start = rng.randrange(weeks)
    flight = sorted((start + k) % weeks + 1 for k in range(length))
    z = 0.7 * NormalDist().inv_cdf(level)
    safe = sum(
        share * (profiles[part][demographic][0] - z * profiles[part][demographic][1]) for part, share in shares.items()
    )
    deal: Json = {
        "id": name,
        "demographic": demographic,
        "target": round(units * safe, -3),
        "service_level": level,
        "price": round(value * 0.85 * rng.lognormvariate(0, 0.15), -3),
        "weeks": flight,
        "max_per_airing": 2,
        "lengths": rng.choice([{"30": 1}, {"30": 1}, {"30": 0.8, "15": 0.2}, {"30": 0.7, "15": 0.2, "60": 0.1}]),
    }

    if rng.random() < 0.3:
        deal["mix_basis"] = "audience"
        seen = {part: share * profiles[part][demographic][0] for part, share in shares.items()}
        shares = {part: viewers / sum(seen.values()) for part, viewers in seen.items()}
    is_weighted = rng.random() < 0.6
    pace = {week: rng.choice([1, 2, 2, 4]) if is_weighted else 1 for week in flight}
    deal["mix"] = {
        "week": {str(week): around(weight / sum(pace.values()), 0.15) for week, weight in pace.items()},
        "daypart": {part: around(share, 0.1) for part, share in shares.items()},
        "show": {"*": [0, 0.4]} | {show: [0.05, 0.4] for show in rng.sample(list(shows), rng.choice([0, 0, 1, 2]))},
    }
    if len({show["channel"] for show in shows.values()}) > 1:
        deal["mix"]["channel"] = {"One": [0.4, 1]}
    if rng.random() < 0.75:
        deal |= {"optional": True, "least_share": rng.choice([1, 1, 0.8, 0.6])}
    return deal, units


def make_market(size: str, seed: int = 1, demand: float = 1.2) -> Json:
    rng = Random(f"market/{size}/{seed}")
    count, weeks, *_, per_airing = SIZES[size]
    shows, breaks = make_schedule(rng, SIZES[size])
    profiles, airings = _daypart_profiles(shows, breaks), len(breaks) / per_airing / weeks
    sizes = [min(rng.lognormvariate(0, 0.7), 4) for _ in range(count)]
    scale = demand * sum(profile["units"] * profile["price"] for profile in profiles.values()) / sum(sizes)
    made = [_deal(rng, f"D{k + 1}", share * scale, weeks, shows, profiles, airings) for k, share in enumerate(sizes)]

    load = {f"Category {k + 1}": 0.0 for k in range(24)}
    for deal, units in made:
        category = rng.choices(list(load), [1 / (k + 3) for k in range(24)])[0]
        if load[category] + units <= 0.6 * len(breaks):
            load[category] += units
            deal["category"] = category
    deals = [deal for deal, _ in made]
    optional = [deal for deal in deals if deal.get("optional")]
    for k, deal in enumerate(rng.sample(optional, len(optional) // 12 * 3)):
        deal["package"] = f"Package {k // 3 + 1}"
    conflicts = sorted({tuple(sorted(deal["id"] for deal in rng.sample(deals, 2))) for _ in range(count // 6)})
    return {
        "format": "salesplan-case/2",
        "name": f"market-{size}-{seed}",
        "objective": "profit",
        "penalties": PENALTIES,
        "risk": RISK,
        "scatter": SCATTER,
        "shows": shows,
        "breaks": breaks,
        "requests": deals,
        "conflicts": conflicts,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", choices=SIZES)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--demand", type=float, default=1.2, help="all deals' value at the rate card, over the airtime's"
    )
    sys.stdout.write(json.dumps(make_market(**vars(parser.parse_args()))))


if __name__ == "__main__":
    main()
