"""The model once more, over decoded files and with the standard library only: an oracle that shares no code."""

from collections import Counter, defaultdict
from math import ceil, sqrt
from statistics import NormalDist, fmean

PAPER_RISK = {"season": 1.0}
MIX_SLACK = 1.0
MIX_RATES = {"week": "week", "quarter": "week", "show": "show", "daypart": "show", "channel": "show", "length": "show"}
# A request's key: (the keys that it needs, the keys that it cannot stand beside).
NEEDS = {
    "price": ((), ("budget",)),
    "lengths": (("price", "target"), ("ads", "week_goals", "show_goals", "week_basis")),
    "least_share": (("price", "target"), ()),
    "optional": (("price",), ("pinned",)),
    "package": (("optional",), ()),
    "committed": (("ads",), ("optional", "least_share")),
}


def place(item):
    """The key that names a break, from a break or from a spot in it."""
    return item["show"], item["week"], item.get("day", 1), item["number"]


def identity(spot):
    return place(spot), spot["seconds"], bool(spot.get("make_good"))


def spread(terms, risk):
    """Standard deviation of a total audience, from (break key, that spot's deviation) pairs."""
    variance = 0.0
    for level, key_length in (("season", 0), ("show", 1), ("airing", 3), ("break", 4)):
        groups = defaultdict(float)
        for key, deviation in terms:
            groups[key[:key_length]] += deviation
        variance += risk.get(level, 0.0) * sum(total**2 for total in groups.values())
    return sqrt(variance)


def seeks_profit(case):
    return case.get("objective") == "profit"


def ordered_seconds(request):
    return sum(int(seconds) * count for seconds, count in request.get("ads", {}).items())


def is_declined(request, spots):
    return request.get("optional", False) and not spots


def safe_audience(case, request, spots, breaks):
    seen = [
        (place(spot), spot["seconds"] / 30, *breaks[place(spot)]["audience"][request["demographic"]]) for spot in spots
    ]
    deviation = spread([(key, units * sd) for key, units, _, sd in seen], case.get("risk", PAPER_RISK))
    return sum(units * mean for _, units, mean, _ in seen) - NormalDist().inv_cdf(request["service_level"]) * deviation


def card_value(spots, breaks):
    return sum(
        spot["seconds"] / 30 * breaks[place(spot)].get("price", 0.0) for spot in spots if not spot.get("make_good")
    )


def worth(slot, request, basis):
    """What one unit in this break adds on this basis, before scaling. None where it has no estimate."""
    if basis == "audience":
        return slot["audience"].get(request["demographic"], [None])[0]
    return slot.get("price", 0.0) if basis == "spend" else 1.0


def typical_worth(case, request, basis):
    if basis == "ads":
        return 1.0
    return fmean([w for slot in case["breaks"] if (w := worth(slot, request, basis)) is not None] or [0]) or 1.0


def group_of(case, spot, by):
    if by == "quarter":
        return next(name for name, (first, last) in case["quarters"].items() if first <= spot["week"] <= last)
    if by in ("daypart", "channel"):
        return case["shows"][spot["show"]][by]
    return str(spot["seconds" if by == "length" else by])


def mix_misses(case, request, paid, breaks):
    """Yield (rate's name, units missed) for each range of the mix and each length."""
    mix, bases = request.get("mix", {}), request.get("mix_basis", "ads")
    lengths = {seconds: [share, share] for seconds, share in request.get("lengths", {}).items()} | mix.get("length", {})
    for by, ranges in (mix | {"length": lengths}).items():
        basis = "ads" if by == "length" else bases if isinstance(bases, str) else bases.get(by, "ads")
        got, typical = Counter(), typical_worth(case, request, basis)
        for spot in paid:
            got[group_of(case, spot, by)] += spot["seconds"] / 30 * worth(breaks[place(spot)], request, basis) / typical
        total, kind = sum(got.values()), MIX_RATES[by]
        for group in (ranges.keys() | got.keys()) - {"*"}:
            least, most = ranges.get(group, ranges.get("*", [0, 1]))
            yield f"{kind}_short", max(least * total - MIX_SLACK - got[group], 0)
            yield f"{kind}_over", max(got[group] - most * total - MIX_SLACK, 0)


def request_cost(case, request, spots, breaks):
    """One request's penalties, term by term."""
    cost = Counter()
    if is_declined(request, spots):
        return cost
    rates = {"budget_short": 0.0, "budget_over": 1.0, "premium": 0.0}
    rates |= case["penalties"] | request.get("penalties", {})
    if seeks_profit(case):
        rates |= {"audience_over": 0.0, "premium": 0.0}
    ordered, basis = ordered_seconds(request) / 30, request.get("week_basis", "ads")
    paid, by_week, by_show = [spot for spot in spots if not spot.get("make_good")], Counter(), Counter()

    for spot in paid:
        slot, units = breaks[place(spot)], spot["seconds"] / 30
        by_show[slot["show"]] += units
        scale = 1 if basis == "ads" else ordered / request["target" if basis == "audience" else "budget"]
        by_week[slot["week"]] += units * worth(slot, request, basis) * scale
        cost["premium"] += rates["premium"] * units * slot.get("premium", 0.0)

    def charge(name, wanted, got):
        cost[f"{name}_short"] += rates[f"{name}_short"] * max(wanted - got, 0)
        cost[f"{name}_over"] += rates[f"{name}_over"] * max(got - wanted, 0)

    if "target" in request:
        charge(
            "audience", request.get("least_share", 1) * request["target"], safe_audience(case, request, spots, breaks)
        )
    achieved = 1 if basis == "ads" else sum(by_week.values()) / ordered
    for week, wanted in request.get("week_goals", {}).items():
        charge("week", wanted * achieved, by_week[int(week)])
    for show, wanted in request.get("show_goals", {}).items():
        charge("show", wanted, by_show[show])
    if "budget" in request:
        charge("budget", request["budget"], card_value(spots, breaks))
    for rate, missed in mix_misses(case, request, paid, breaks):
        cost[rate] += rates[rate] * missed
    return cost


def revenue(case, request, spots, breaks):
    if "price" not in request:
        return card_value(spots, breaks)
    if request.get("committed"):
        return request["price"]
    if not spots:
        return 0.0
    if "target" not in request:
        return (
            request["price"]
            * sum(spot["seconds"] for spot in spots if not spot.get("make_good"))
            / ordered_seconds(request)
        )
    return request["price"] * min(safe_audience(case, request, spots, breaks) / request["target"], 1)


def scatter_value(case, slot, unsold):
    """What a break's unsold seconds are expected to fetch."""
    total = 0.0
    for share, multiple in () if slot.get("aired") else slot.get("scatter", case.get("scatter", ())):
        seconds = min(unsold, share * slot["seconds"])
        total += seconds / 30 * multiple * (slot.get("price", 0.0) + slot.get("premium", 0.0))
        unsold -= seconds
    return total


def earnings(case, plan):
    """The profit of a legal plan in its three parts, which add up to it."""
    breaks, by_request, sold = {place(slot): slot for slot in case["breaks"]}, defaultdict(list), Counter()
    for spot in plan["spots"]:
        by_request[spot["request"]].append(spot)
        sold[place(spot)] += spot["seconds"]
    deals = [(case, request, by_request[request["id"]], breaks) for request in case["requests"]]
    return {
        "deals": sum(revenue(*deal) for deal in deals),
        "scatter": sum(scatter_value(case, slot, slot["seconds"] - sold[key]) for key, slot in breaks.items()),
        "penalties": -sum(sum(request_cost(*deal).values()) for deal in deals),
    }


def unplaced_seconds(case, request, spots, breaks):
    """What a required request still lacks. With `lengths`, its missing audience in seconds of an average break."""
    if request.get("optional"):
        return 0
    if "ads" in request:
        return ordered_seconds(request) - sum(spot["seconds"] for spot in spots if not spot.get("make_good"))
    return ceil(30 * missing_audience(case, request, spots, breaks) / typical_worth(case, request, "audience"))


def missing_audience(case, request, spots, breaks):
    return max(
        request.get("least_share", 1) * request["target"] * (1 - 1e-9) - safe_audience(case, request, spots, breaks), 0
    )


def case_faults(case):
    """Version 2 keys that do not go together. This is no full check of a case file."""
    for request in case["requests"]:
        name, keys = request["id"], {key for key, value in request.items() if value or key in ("price", "budget")}
        for key in keys & NEEDS.keys():
            yield from (f"{name}: {key} needs {other}" for other in NEEDS[key][0] if other not in keys)
            yield from (f"{name}: {key} cannot stand beside {other}" for other in NEEDS[key][1] if other in keys)
        yield from (f"{name}: no mix goes by {by}" for by in request.get("mix", {}).keys() - MIX_RATES.keys())
        if seeks_profit(case) and not keys & {"price", "budget", "committed"}:
            yield f"{name}: profit needs a price or a budget"
        if "price" in keys and "committed" not in keys:
            if request.get("target") == 0 or not ("lengths" in keys or ordered_seconds(request)):
                yield f"{name}: a price needs some ads, and a target above 0 or none"
            if any(pin.get("make_good") for pin in request.get("pinned", ())):
                yield f"{name}: a priced deal with a make-good must be committed"


def request_faults(request, spots, breaks):
    """The hard rules that concern one request alone."""
    name = request["id"]
    for key, count in Counter(map(place, spots)).items():
        if count > 1:
            yield f"{name} has {count} ads in {key}"
    for airing, count in Counter(place(spot)[:3] for spot in spots).items():
        if count > request.get("max_per_airing", count):
            yield f"{name} has {count} ads in the airing {airing}"
    for seconds, count in Counter(spot["seconds"] for spot in spots if not spot.get("make_good")).items():
        if str(seconds) not in request.get("lengths", ()) and count > request.get("ads", {}).get(str(seconds), 0):
            yield f"{name} has more {seconds} s ads than it ordered"
    pins = {identity(pin) for pin in request.get("pinned", ())}
    for spot in spots:
        when = list(place(spot)[1:3])
        in_flight = spot["week"] in request.get("weeks", when[:1]) and request.get("from", when) <= when <= request.get(
            "until", when
        )
        if not in_flight and not (request.get("committed") and spot.get("make_good")):
            yield f"{name} airs outside its dates, in {place(spot)}"
        if identity(spot) not in pins and (spot.get("make_good") or breaks[place(spot)].get("aired")):
            yield f"{name} has a make-good or an aired spot that is not pinned, in {place(spot)}"
        if spot["show"] in request.get("barred_shows", ()):
            yield f"{name} airs in a barred show, in {place(spot)}"
        if request["demographic"] not in breaks[place(spot)]["audience"]:
            yield f"{name} airs where its demographic has no estimate, in {place(spot)}"
    for key, _, _ in pins - set(map(identity, spots)):
        yield f"{name} lost its pinned ad in {key}"


def break_faults(slot, spots, requests, conflicts):
    """The hard rules that concern one break."""
    paid = [spot for spot in spots if not spot.get("make_good")]
    all_pinned = all(identity(spot) in map(identity, requests[spot["request"]].get("pinned", ())) for spot in paid)
    if sum(spot["seconds"] for spot in spots) > slot["seconds"]:
        yield f"{place(slot)} is overfull"
    elif sum(spot["seconds"] for spot in paid) > slot["seconds"] - slot.get("reserved", 0) and not all_pinned:
        yield f"{place(slot)} is sold into its reserve"
    names = sorted({spot["request"] for spot in spots})
    for at, first in enumerate(names):
        category = requests[first].get("category")
        for second in names[at + 1 :]:
            if (category and category == requests[second].get("category")) or (first, second) in conflicts:
                yield f"competitors {first} and {second} share {place(slot)}"


def choice_faults(case, by_request, breaks):
    """The hard rules on optional deals."""
    packages = defaultdict(set)
    for request in case["requests"]:
        spots = by_request[request["id"]]
        if "package" in request:
            packages[request["package"]].add(bool(spots))
        if request.get("optional") and spots:
            placed = sum(spot["seconds"] for spot in spots)
            if (
                missing_audience(case, request, spots, breaks)
                if "target" in request
                else placed < ordered_seconds(request)
            ):
                yield f"{request['id']} is optional, and is taken below its least share"
    yield from (f"the package {name} is taken in part" for name, taken in packages.items() if len(taken) > 1)


def claim_faults(case, plan, cost):
    """Where the plan's own figures are untrue."""
    if abs(plan["cost"] - cost) > 0.01 + 1e-6 * cost:
        yield f"the plan states cost {plan['cost']:.2f}, but it costs {cost:.2f}"
    if plan.get("bound") is not None and plan["bound"] > cost + 0.01 + 1e-6 * cost:
        yield f"the bound {plan['bound']:.2f} is above the cost {cost:.2f}"
    if seeks_profit(case):
        profit = sum(earnings(case, plan).values())
        slack = 0.01 + 1e-7 * abs(profit)
        if abs(plan.get("profit", 0) - profit) > slack:
            yield f"the plan states profit {plan.get('profit')}, but it earns {profit:.2f}"
        if plan.get("ceiling") is not None and plan["ceiling"] < profit - slack:
            yield f"the ceiling {plan['ceiling']:.2f} is below the profit {profit:.2f}"


def judge(case, plan):
    """Return (broken rules, unplaced seconds, cost by term)."""
    breaks = {place(slot): slot for slot in case["breaks"]}
    requests = {request["id"]: request for request in case["requests"]}
    conflicts = {tuple(sorted(pair)) for pair in case.get("conflicts", ())}
    if faults := list(case_faults(case)):
        return faults, 0, {}
    by_request, by_break = defaultdict(list), defaultdict(list)
    for spot in plan["spots"]:
        if spot["request"] in requests and place(spot) in breaks:
            by_request[spot["request"]].append(spot)
            by_break[place(spot)].append(spot)
        else:
            faults.append(f"unknown request or break: {spot}")
    for name, request in requests.items():
        faults += request_faults(request, by_request[name], breaks)
    for key, spots in by_break.items():
        faults += break_faults(breaks[key], spots, requests, conflicts)

    unplaced, cost = 0, Counter()
    if not faults:
        for name, request in requests.items():
            unplaced += unplaced_seconds(case, request, by_request[name], breaks)
            cost.update(request_cost(case, request, by_request[name], breaks))
        faults += [*choice_faults(case, by_request, breaks), *claim_faults(case, plan, sum(cost.values()))]
    return faults, unplaced, dict(cost)
