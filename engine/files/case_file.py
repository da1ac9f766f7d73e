"""Reads and writes the case file, `salesplan-case/1`, or `/2` if it has a key of `version_2`."""

import sys
from collections.abc import Collection
from dataclasses import MISSING, asdict, fields
from typing import Any, get_args

from engine.files import json_file as read
from engine.files import version_2
from engine.files.json_file import LARGEST_NUMBER, FilePath, InputError, fail, suggestion
from engine.model import limits
from engine.model.case import PAPER_RISK, Break, Case, Estimate, Place, Rates, Request, Risk, Spot, WeekBasis
from engine.model.check import broken_rules
from engine.model.cost_terms import RATE_NAMES
from engine.model.limits import MOST_SECONDS, MOST_WEEKS
from engine.support.collector import collector_paused
from engine.support.wording import shown

FORMAT = "salesplan-case/1"
FORMAT_2 = "salesplan-case/2"

MOST_ADS = 1_000_000

_NEEDED_RATES = tuple(rate.name for rate in fields(Rates) if rate.default is MISSING)
# Other rates are written only when they are not 0, so that adding one leaves every existing case's file the same.
_WRITTEN_RATES = (*_NEEDED_RATES, "budget_short", "budget_over", "premium")
_RISK_LEVELS = {"season": "season", "show": "show", "airing": "airing", "break": "break_"}

_CASE_KEYS = frozenset({"format", "name", "penalties", "risk", "breaks", "requests", "conflicts"})
_BREAK_KEYS = frozenset({*Place._fields, "seconds", "audience", "price", "premium", "aired", *version_2.BREAK_KEYS})
_PIN_KEYS = frozenset({*Place._fields, "seconds", "make_good"})
_REQUEST_KEYS = frozenset(
    {"id", "demographic", "ads", "target", "service_level", "category", "budget", "penalties", "pinned"}
    | {"weeks", "from", "until", "week_goals", "week_basis", "show_goals", "barred_shows", "max_per_airing"}
    | version_2.REQUEST_KEYS
)


class CaseError(InputError):
    """A faulty case. The message is one line that names the field or value."""


@collector_paused()
def read_case(path: FilePath) -> Case:
    """Raises CaseError, also for a case that is past one of `engine.model.limits`."""
    try:
        data = read.load_json(path, limits.MOST_FILE_BYTES)
        _refuse_long_lists(data)
        case = parse_case(data)
        if excess := limits.why_too_large(case):
            fail("", excess)
    except InputError as error:
        raise CaseError(f"{path}: {error}") from None
    return case


@collector_paused()
def parse_case(data: object, *, check_names: bool = True) -> Case:
    """Turn a decoded case file into a case, or raise CaseError.

    A show or demographic that no break has is taken for a typing slip. A case built from a database
    has none, and may well name a show that has no breaks yet: pass `check_names=False` for those.
    Its size is not checked, so that a stored case always loads.
    """
    try:
        case = _case(data)
        version_2.check_case(case, check_names=check_names)
        if check_names and case.breaks:
            _check_names(case)
        for pin, problem in broken_rules(case, [pin for request in case.requests for pin in request.pinned]):
            fail(f"request {shown(pin.request)}", f"the pinned {pin.seconds} s spot in {pin.place} {problem}")
    except InputError as error:
        raise CaseError(" ".join(str(error).splitlines())) from None
    return case


def parse_spot(item: dict[str, Any], request: str, where: str) -> Spot:
    """A pin in a case, or a spot in a plan."""
    try:
        seconds = read.whole(item["seconds"], "seconds", 1, MOST_SECONDS)
        return Spot(request, _place(item), seconds, read.flag(item.get("make_good"), "make_good"))
    except InputError as error:
        raise InputError(f"{where}.{error}") from None


def _refuse_long_lists(data: object) -> None:
    """Before their items are read, which is most of the work."""
    top = read.mapping(data, "the case")
    longest = {"breaks": limits.MOST_BREAKS, "requests": limits.MOST_REQUESTS, "quarters": limits.MOST_QUARTERS}
    for key, most in longest.items():
        if isinstance(items := top.get(key), list | dict) and len(items) > most:
            fail("", str(limits.Size(key, len(items), most)))


def _case(data: object) -> Case:
    top = read.record(data, "the case", ("format",), None)
    if top["format"] not in (FORMAT, FORMAT_2):
        fail("format", f"must be {shown(FORMAT)} or {shown(FORMAT_2)}, not {shown(top['format'])}")
    if top["format"] == FORMAT:
        _refuse_version_2(top)
    read.record(top, "the case", ("penalties", "breaks", "requests"), _CASE_KEYS | version_2.CASE_KEYS)
    name = read.text(top["name"], "name") if top.get("name") not in (None, "") else ""
    rates = Rates(**_rates(top["penalties"], "penalties", _NEEDED_RATES))
    risk = PAPER_RISK if top.get("risk") is None else _risk(top["risk"])
    breaks = _breaks(top["breaks"])
    requests = _requests(top["requests"])
    conflicts = _conflicts(_given(top, "conflicts", ()), {request.id for request in requests})
    rest = version_2.case_fields(top)
    return Case(name=name, penalties=rates, risk=risk, breaks=breaks, requests=requests, conflicts=conflicts, **rest)


def _refuse_version_2(top: dict[str, Any]) -> None:
    def refuse(item: object, keys: frozenset[str], where: str) -> None:
        if isinstance(item, dict) and not keys.isdisjoint(item):
            fail(where, f'the key {shown(min(keys.intersection(item)))} needs "format": {shown(FORMAT_2)}')

    refuse(top, version_2.CASE_KEYS, "the case")
    for name, keys in (("breaks", version_2.BREAK_KEYS), ("requests", version_2.REQUEST_KEYS)):
        for index, item in enumerate(items if isinstance(items := top.get(name), list | tuple) else ()):
            refuse(item, keys, f"{name}[{index}]")


def _given(item: dict[str, Any], key: str, default: Any) -> Any:
    """A null means the same as a key that is left out."""
    value = item.get(key)
    return default if value is None else value


def _rates(value: object, where: str, needed: Collection[str] = ()) -> dict[str, float]:
    rates = read.record(value, where, needed, frozenset(RATE_NAMES))
    return {name: read.amount(rate, f"{where}.{name}") for name, rate in rates.items() if rate is not None}


def _risk(value: object) -> Risk:
    given = read.record(value, "risk", (), frozenset(_RISK_LEVELS))
    shares = {_RISK_LEVELS[level]: read.amount(share, f"risk.{level}") for level, share in given.items()}
    if abs(sum(shares.values()) - 1) > 1e-6:
        fail("risk", f"the shares must sum to 1, not {sum(shares.values()):.10g}")
    return Risk(**shares)


def _place(item: dict[str, Any]) -> Place:
    return Place(
        sys.intern(str(read.text(item["show"], "show"))),  # one object for each show, which is quicker to look up
        read.whole(item["week"], "week", 1, MOST_WEEKS),
        read.whole(_given(item, "day", 1), "day", 1, 7),
        read.whole(item["number"], "number", 0, MOST_ADS),
    )


def _breaks(items: object) -> tuple[Break, ...]:
    breaks: dict[Place, Break] = {}
    for index, item in enumerate(read.sequence(items, "breaks")):
        where = f"breaks[{index}]"
        read.record(item, where, ("show", "week", "number", "seconds", "audience"), _BREAK_KEYS)
        try:
            slot = Break(
                place=_place(item),
                seconds=read.whole(item["seconds"], "seconds", 0, MOST_SECONDS),
                audience=_audience(item["audience"]),
                price=read.amount(_given(item, "price", 0.0), "price"),
                premium=read.amount(_given(item, "premium", 0.0), "premium"),
                aired=read.flag(item.get("aired"), "aired"),
                **version_2.break_fields(item),
            )
        except InputError as error:
            raise InputError(f"{where}.{error}") from None
        if breaks.setdefault(slot.place, slot) is not slot:
            fail(where, f"duplicate break: {slot.place} is listed twice")
    return tuple(breaks.values())


def _audience(value: object) -> dict[str, Estimate]:
    audience = {}
    for demographic, estimate in read.mapping(value, "audience").items():
        # A network has some 300,000 estimates, so sound ones pass without a message being prepared.
        match estimate:
            case [mean, sd] if (
                type(mean) in (int, float)
                and type(sd) in (int, float)
                and 0 <= mean <= LARGEST_NUMBER
                and 0 <= sd <= LARGEST_NUMBER
            ):
                audience[demographic] = Estimate(float(mean), float(sd))
            case _:
                where = f"audience[{shown(demographic)}]"
                mean, sd = read.pair(estimate, where, "[mean, sd]")
                audience[demographic] = Estimate(read.amount(mean, f"{where} mean"), read.amount(sd, f"{where} sd"))
    return audience


def _requests(items: object) -> tuple[Request, ...]:
    requests: dict[str, Request] = {}
    for index, item in enumerate(read.sequence(items, "requests")):
        where = f"requests[{index}]"
        name = read.text(read.record(item, where, ("id",), None)["id"], f"{where}.id")
        if name in requests:
            fail(where, f"duplicate id: {shown(name)} is used twice")
        try:
            needed = ("demographic", "ads" if item.get("lengths") is None else "lengths")
            read.record(item, "", needed, _REQUEST_KEYS)
            given = {key: value for key, value in item.items() if value is not None}
            requests[name] = _request(given)
            version_2.check_request(requests[name], given)
            _check_fields(requests[name])
        except InputError as error:
            fail(f"request {shown(name)}", str(error))
    return tuple(requests.values())


def _request(given: dict[str, Any]) -> Request:
    optional: dict[str, Any] = {
        key: read.amount(given[key], key) for key in ("target", "service_level", "budget") if key in given
    }
    if "weeks" in given:
        weeks = read.sequence(given["weeks"], "weeks")
        optional["weeks"] = frozenset(read.whole(week, "weeks", 1, MOST_WEEKS) for week in weeks)
    for key, name in (("from", "first_day"), ("until", "last_day")):
        if key in given:
            week, day = read.pair(given[key], key, "[week, day]")
            optional[name] = read.whole(week, f"{key} week", 1, MOST_WEEKS), read.whole(day, f"{key} day", 1, 7)
    if "max_per_airing" in given:
        optional["max_per_airing"] = read.whole(given["max_per_airing"], "max_per_airing", 0, MOST_ADS)
    if given.get("category", "") != "":
        optional["category"] = read.text(given["category"], "category")
    barred = read.sequence(given.get("barred_shows", ()), "barred_shows")
    week_goals = _goals(given.get("week_goals", {}), "week_goals")
    return Request(
        id=given["id"],
        demographic=read.text(given["demographic"], "demographic"),
        ads={
            read.whole_key(seconds, "ads", 1, MOST_SECONDS): read.whole(count, f"ads[{shown(seconds)}]", 0, MOST_ADS)
            for seconds, count in read.mapping(given.get("ads", {}), "ads").items()
        },
        week_goals={read.whole_key(week, "week_goals", 1, MOST_WEEKS): goal for week, goal in week_goals.items()},
        week_basis=given.get("week_basis", "ads"),
        show_goals=_goals(given.get("show_goals", {}), "show_goals"),
        barred_shows=frozenset(read.text(show, "barred_shows") for show in barred),
        penalties=_rates(given.get("penalties", {}), "penalties"),
        pinned=_pins(given.get("pinned", ()), given["id"]),
        **optional,
        **version_2.request_fields(given),
    )


def _goals(value: object, where: str) -> dict[str, float]:
    goals = read.mapping(value, where)
    return {key: read.amount(goal, f'{where}["{key}"]') for key, goal in goals.items() if goal is not None}


def _pins(items: object, request: str) -> tuple[Spot, ...]:
    pins = []
    for index, item in enumerate(read.sequence(items, "pinned")):
        where = f"pinned[{index}]"
        read.record(item, where, ("show", "week", "number", "seconds"), _PIN_KEYS)
        pins.append(parse_spot(item, request, where))
    return tuple(pins)


def _check_fields(request: Request) -> None:
    """The faults that lie between two fields of a request."""
    if request.service_level is None and request.target is not None:
        fail("", '"service_level" is missing, and a request with a target needs one')
    if request.service_level is not None and not 0.5 <= request.service_level < 1:
        fail("service_level", f"must be at least 0.5 and below 1, not {request.service_level:.10g}")
    if request.week_basis not in get_args(WeekBasis):
        fail("week_basis", f'must be "ads", "audience" or "spend", not {shown(request.week_basis)}')
    if request.week_basis == "audience" and not request.target:
        fail("week_basis", '"audience" needs a target above 0')
    if request.week_basis == "spend" and not request.budget:
        fail("week_basis", '"spend" needs a budget above 0')
    if request.first_day and request.last_day and request.first_day > request.last_day:
        fail("from", f'{shown(request.first_day)} is after "until", {shown(request.last_day)}')


def _conflicts(items: object, ids: set[str]) -> tuple[tuple[str, str], ...]:
    conflicts = []
    for index, item in enumerate(read.sequence(items, "conflicts")):
        where = f"conflicts[{index}]"
        first, second = read.pair(item, where, "a pair of request ids")
        for name in (first, second):
            if read.text(name, where) not in ids:
                fail(where, f"no request has the id {shown(name)}{suggestion(name, ids)}")
        if first == second:
            fail(where, f"{shown(first)} cannot compete with itself")
        conflicts.append((first, second))
    return tuple(dict.fromkeys(conflicts))


def _check_names(case: Case) -> None:
    shows = {slot.place.show for slot in case.breaks}
    demographics = {demographic for slot in case.breaks for demographic in slot.audience}
    for demographic in sorted(demographics):
        read.text(demographic, "a demographic in a break's audience")
    for request in case.requests:
        where = f"request {shown(request.id)}"
        if request.demographic not in demographics:
            name = shown(request.demographic) + suggestion(request.demographic, demographics)
            fail(where, f"demographic: no break has an estimate for {name}")
        for key, named in (("show_goals", request.show_goals), ("barred_shows", request.barred_shows)):
            for show in sorted(set(named) - shows):
                fail(where, f"{key}: no break is in the show {shown(show)}{suggestion(show, shows)}")


@collector_paused()
def case_to_dict(case: Case) -> dict[str, Any]:
    """The case as its file holds it. A key at its default is left out, unless it belongs with a price or a budget."""
    risk = {level: getattr(case.risk, name) for level, name in _RISK_LEVELS.items()}
    return {
        "format": FORMAT_2 if version_2.keys_used(case) else FORMAT,
        "name": case.name,
        **version_2.case_keys(case),
        "penalties": {name: rate for name, rate in asdict(case.penalties).items() if rate or name in _WRITTEN_RATES},
        "risk": {level: share for level, share in risk.items() if share},
        "breaks": [_break_to_dict(slot) for slot in case.breaks],
        "requests": [_request_to_dict(request) for request in case.requests],
        "conflicts": [list(conflict) for conflict in case.conflicts],
    }


def spot_to_dict(spot: Spot) -> dict[str, Any]:
    """Where a spot is and how long, without its request."""
    show, week, day, number = spot.place
    item = {"show": show, "week": week, "day": day, "number": number, "seconds": spot.seconds}
    return item | {"make_good": True} if spot.make_good else item


def _break_to_dict(slot: Break) -> dict[str, Any]:
    return {
        **slot.place._asdict(),
        "seconds": slot.seconds,
        "audience": {demographic: list(estimate) for demographic, estimate in slot.audience.items()},
        **({"price": slot.price, "premium": slot.premium} if slot.price or slot.premium else {}),
        **({"aired": True} if slot.aired else {}),
        **version_2.break_keys(slot),
    }


def _request_to_dict(request: Request) -> dict[str, Any]:
    item = {
        "id": request.id,
        "demographic": request.demographic,
        "ads": None if request.lengths else {str(seconds): count for seconds, count in request.ads.items()},
        "target": request.target,
        "service_level": request.service_level,
        "weeks": None if request.weeks is None else sorted(request.weeks),
        "from": request.first_day and list(request.first_day),
        "until": request.last_day and list(request.last_day),
        "week_goals": {str(week): goal for week, goal in request.week_goals.items()} or None,
        "week_basis": None if request.week_basis == "ads" and request.budget is None else request.week_basis,
        "show_goals": dict(request.show_goals) or None,
        "barred_shows": sorted(request.barred_shows) or None,
        "max_per_airing": request.max_per_airing,
        "category": request.category,
        "budget": request.budget,
        "penalties": dict(request.penalties) or None,
        "pinned": [spot_to_dict(pin) for pin in request.pinned] or None,
        **version_2.request_keys(request),
    }
    return {key: value for key, value in item.items() if value is not None}
