"""Reads and writes the keys that `salesplan-case/2` adds to a case file."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, get_args

from engine.files import json_file as read
from engine.files.json_file import fail, suggestion
from engine.model.case import (
    OTHERS,
    Break,
    Case,
    MixBy,
    Objective,
    Range,
    Request,
    ScatterCurve,
    ScatterStep,
    Show,
    WeekBasis,
)
from engine.model.limits import MOST_SECONDS, MOST_WEEKS
from engine.support.wording import listed, shown

CASE_KEYS = frozenset({"objective", "shows", "quarters", "scatter"})
BREAK_KEYS = frozenset({"reserved", "scatter"})
REQUEST_KEYS = frozenset({"price", "lengths", "least_share", "optional", "package", "committed", "mix", "mix_basis"})

_MIXES = frozenset(get_args(MixBy))
_NUMBERED = {"week": MOST_WEEKS, "length": MOST_SECONDS}
_NEEDS = {
    "lengths": ("price", "target"),
    "least_share": ("price", "target"),
    "optional": ("price",),
    "package": ("optional",),
    "committed": ("ads",),
}
_EXCLUDES = {
    "price": ("budget",),
    "lengths": ("ads", "week_goals", "show_goals", "week_basis"),
    "optional": ("pinned",),
    "committed": ("optional", "least_share"),
}


def case_fields(top: dict[str, Any]) -> dict[str, Any]:
    readers = {"objective": _objective, "shows": _shows, "quarters": _quarters, "scatter": _scatter}
    return {key: reader(top[key]) for key, reader in readers.items() if top.get(key) is not None}


def break_fields(item: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if item.get("reserved") is not None:
        seconds = read.whole(item["seconds"], "seconds", 0, MOST_SECONDS)
        found["reserved"] = read.whole(item["reserved"], "reserved", 0, MOST_SECONDS)
        if found["reserved"] > seconds:
            fail("reserved", f"{found['reserved']} s is more than the break's {seconds} s")
    if item.get("scatter") is not None:
        found["scatter"] = _scatter(item["scatter"])
    return found


def request_fields(given: dict[str, Any]) -> dict[str, Any]:
    """`given` holds no nulls."""
    found: dict[str, Any] = {key: read.flag(given.get(key), key) for key in ("optional", "committed")}
    if "price" in given:
        found["price"] = read.amount(given["price"], "price")
    if "least_share" in given:
        found["least_share"] = _share(given["least_share"], "least_share")
        if not found["least_share"]:
            fail("least_share", "must be above 0")
    if "package" in given:
        found["package"] = read.text(given["package"], "package")
    if "lengths" in given:
        found["lengths"] = _lengths(given["lengths"])
    mix = read.record(given.get("mix", {}), "mix", (), _MIXES)
    found["mix"] = {by: ranges for by, value in mix.items() if value is not None and (ranges := _ranges(value, by))}
    found["mix_basis"] = _bases(given.get("mix_basis", "ads"), found["mix"])
    return found


def check_request(request: Request, given: dict[str, Any]) -> None:
    """Refuses keys that do not go together."""
    keys = {key for key, value in given.items() if value or key in ("price", "budget")}
    for key, others in _EXCLUDES.items():
        for other in others if key in keys else ():
            if other in keys or other == "ads" in given:
                fail(key, f"cannot stand beside {shown(other)}")
    for key, others in _NEEDS.items():
        for other in others if key in keys else ():
            if other not in keys:
                fail(key, f"needs {shown(other)}" + {"target": " above 0", "optional": " to be true"}.get(other, ""))
    if request.price is not None and not request.committed:
        if request.target == 0:
            fail("price", 'needs a "target" above 0, or none')
        if not (request.lengths or request.ordered_seconds):
            fail("price", 'needs some "ads", or "lengths"')
        if any(pin.make_good for pin in request.pinned):
            fail("pinned", 'a deal with a price and a make-good must be "committed"')


def check_case(case: Case, *, check_names: bool) -> None:
    """Refuses keys that need something else in the case."""
    if not case.seeks_profit:
        for where in _profit_keys(case):
            fail(where, 'needs "objective": "profit"')
    known = _groups(case)
    for request in case.requests:
        where = f"request {shown(request.id)}"
        if case.seeks_profit and request.price is None and request.budget is None and not request.committed:
            fail(where, 'under "objective": "profit", it needs a "price" or a "budget", or to be "committed"')
        for by, ranges in request.mix.items():
            if by not in known:
                continue
            names, gap = known[by]
            if gap:
                fail(where, f"mix.{by}: {gap}")
            for name in sorted(map(str, ranges.keys() - names - {OTHERS})) if check_names and case.breaks else ():
                fail(where, f"mix.{by}: the case has no {by} {shown(name)}{suggestion(name, names)}")


def _profit_keys(case: Case) -> Iterator[str]:
    if case.scatter:
        yield "scatter"
    yield from (f"breaks[{index}].scatter" for index, slot in enumerate(case.breaks) if slot.scatter)
    yield from (f"request {shown(request.id)}: price" for request in case.requests if request.price is not None)


def _groups(case: Case) -> dict[str, tuple[set[str], str | None]]:
    """For each mix whose groups have names: those names, and what the case lacks for such a mix."""
    if not any(request.mix for request in case.requests):
        return {}
    shows, weeks = {slot.place.show for slot in case.breaks}, {slot.place.week for slot in case.breaks}
    outside = (f'week {week} is in none of "quarters"' for week in sorted(weeks) if case.quarter_of(week) is None)
    known = {"show": (shows, None), "quarter": (set(case.quarters), next(outside, None))}
    for by in Show._fields:
        groups = {name: group for name, show in case.shows.items() if (group := getattr(show, by))}
        lacking = (f'"shows" gives no {by} for {shown(name)}' for name in sorted(shows - groups.keys()))
        known[by] = set(groups.values()), next(lacking, None)
    return known


def _one_of(value: object, where: str, choices: tuple[str, ...]) -> Any:
    if value not in choices:
        fail(where, f"must be {listed([shown(choice) for choice in choices], 'or')}, not {shown(value)}")
    return value


def _objective(value: object) -> Any:
    return _one_of(value, "objective", get_args(Objective))


def _share(value: object, where: str) -> float:
    if (share := read.amount(value, where)) > 1:
        fail(where, f"must be a share, at most 1, not {shown(value)}")
    return share


def _group_name(value: object, where: str) -> str:
    if value == OTHERS:
        fail(where, f"{shown(OTHERS)} cannot be a name, as a mix uses it for every other group")
    return read.text(value, where)


def _shows(value: object) -> dict[str, Show]:
    shows = {}
    for name, item in read.mapping(value, "shows").items():
        where = f"shows[{shown(name)}]"
        given = read.record(item, where, (), frozenset(Show._fields))
        groups = {key: _group_name(group, f"{where}.{key}") for key, group in given.items() if group is not None}
        shows[read.text(name, "shows key")] = Show(**groups)
    return shows


def _quarters(value: object) -> dict[str, tuple[int, int]]:
    quarters = {}
    for name, weeks in read.mapping(value, "quarters").items():
        where = f"quarters[{shown(name)}]"
        first, last = (read.whole(week, where, 1, MOST_WEEKS) for week in read.pair(weeks, where, "[first, last] week"))
        if first > last:
            fail(where, f"its first week, {first}, is after its last, {last}")
        quarters[_group_name(name, "quarters key")] = first, last
    for earlier, later in pairwise(sorted(quarters, key=quarters.__getitem__)):
        if quarters[later][0] <= quarters[earlier][1]:
            fail("quarters", f"week {quarters[later][0]} is in both {shown(earlier)} and {shown(later)}")
    return quarters


def _scatter(value: object) -> ScatterCurve:
    steps: list[ScatterStep] = []
    for index, item in enumerate(read.sequence(value, "scatter")):
        where = f"scatter[{index}]"
        share, multiple = read.pair(item, where, "[share, multiple]")
        step = ScatterStep(_share(share, f"{where} share"), read.amount(multiple, f"{where} multiple"))
        if steps and step.multiple > steps[-1].multiple:
            fail(where, f"multiples must not rise, and {step.multiple:.10g} follows {steps[-1].multiple:.10g}")
        steps.append(step)
    if (total := sum(step.share for step in steps)) > 1 + 1e-6:
        fail("scatter", f"the shares must sum to at most 1, not {total:.10g}")
    return tuple(steps)


def _lengths(value: object) -> dict[int, float]:
    lengths = {
        read.whole_key(seconds, "lengths", 1, MOST_SECONDS): _share(share, f"lengths[{shown(seconds)}]")
        for seconds, share in read.mapping(value, "lengths").items()
    }
    if round(abs(sum(lengths.values()) - 1), 9) > 0.001:  # thirds may be typed as 0.333
        fail("lengths", f"the shares must sum to 1, not {sum(lengths.values()):.10g}")
    return lengths


def _ranges(value: object, by: str) -> dict[int | str, Range]:
    ranges: dict[int | str, Range] = {}
    for key, item in read.mapping(value, f"mix.{by}").items():
        if item is None:
            continue
        where = f"mix.{by}[{shown(key)}]"
        least, most = read.pair(item, where, "[least, most]")
        limits = Range(_share(least, f"{where} least"), _share(most, f"{where} most"))
        if limits.least > limits.most:
            fail(where, f"its least, {limits.least:.10g}, is above its most, {limits.most:.10g}")
        if key == OTHERS and limits.least:
            fail(where, f"its least must be 0, not {limits.least:.10g}")
        numbered = by in _NUMBERED and key != OTHERS
        group = read.whole_key(key, f"mix.{by}", 1, _NUMBERED[by]) if numbered else read.text(key, f"mix.{by} key")
        ranges[group] = limits
    return ranges


def _bases(value: object, mix: Mapping[str, object]) -> dict[str, WeekBasis]:
    """Only the mixes that there are, and that are not on ads."""
    if isinstance(value, dict):
        given = read.record(value, "mix_basis", (), _MIXES).items()
        bases = {by: _one_of(each, f"mix_basis.{by}", get_args(WeekBasis)) for by, each in given if each is not None}
        if bases.get("length", "ads") != "ads":
            fail("mix_basis.length", f'lengths are always on "ads", not {shown(bases["length"])}')
    else:
        bases = dict.fromkeys(_MIXES - {"length"}, _one_of(value, "mix_basis", get_args(WeekBasis)))
    return {by: bases[by] for by in mix if bases.get(by, "ads") != "ads"}


def case_keys(case: Case) -> dict[str, Any]:
    """These three leave out a key at its default, so a case that uses none is a version 1 file."""
    item = {
        "objective": case.seeks_profit and case.objective,
        "shows": {name: {k: v for k, v in show._asdict().items() if v} for name, show in case.shows.items()},
        "quarters": {name: list(weeks) for name, weeks in case.quarters.items()},
        "scatter": [list(step) for step in case.scatter],
    }
    return {key: value for key, value in item.items() if value}


def break_keys(slot: Break) -> dict[str, Any]:
    item: dict[str, Any] = {"reserved": slot.reserved} if slot.reserved else {}
    return item if slot.scatter is None else item | {"scatter": [list(step) for step in slot.scatter]}


def request_keys(request: Request) -> dict[str, Any]:
    item = {
        "price": request.price,
        "lengths": {str(seconds): share for seconds, share in request.lengths.items()} or None,
        "least_share": None if request.least_share == 1 else request.least_share,
        "optional": request.optional or None,
        "package": request.package,
        "committed": request.committed or None,
        "mix": {by: {str(k): list(v) for k, v in ranges.items()} for by, ranges in request.mix.items()} or None,
        "mix_basis": dict(request.mix_basis) or None,
    }
    return {key: value for key, value in item.items() if value is not None}


def keys_used(case: Case) -> list[str]:
    """The version 2 keys that the case's file would hold."""
    parts = (case_keys(case), *map(break_keys, case.breaks), *map(request_keys, case.requests))
    return list(dict.fromkeys(key for part in parts for key in part))
