"""A case and its plan as arrays, which load in a few hundredths of a second where a network's case file takes seconds.

Pages that ask about one request, one break or the whole plan start from this.
"""

import io
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from itertools import chain
from operator import attrgetter
from typing import Any, Self

import numpy as np

from engine.files.case_file import case_to_dict, parse_case
from engine.model.appraisal import RequestAppraisal, appraise_request
from engine.model.case import Break, Case, Estimate, Place, Request, ScatterStep, Spot, WeekBasis
from engine.model.cost_terms import SHOWS, WEEKS, GroupGoal
from engine.model.mix import Mixes
from engine.model.rules import BreakIndex, Competitors, Occupancy
from engine.support.arrays import Flags, Floats, Ints, Records

VERSION = 1
_DTYPES: dict[object, str] = {int: "i4", float: "f8", bool: "?"}
_FIGURES = {each.name: _DTYPES[each.type] for each in fields(Break) if each.type in _DTYPES}
BREAK = np.dtype([*((name, "i4") for name in (*Place._fields, "curve")), *_FIGURES.items()])
SPOT = np.dtype([("request", "i4"), ("at", "i4"), ("seconds", "i4"), ("make_good", "?"), ("pinned", "?")])


class OutdatedSnapshot(ValueError):
    """Made by another version. A snapshot is only a copy, so it is made again from the case and the plan."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    """Breaks and requests are numbered as the case lists them."""

    terms: Mapping[str, Any]  # the case file, without breaks and pins
    shows: list[str]
    demographics: list[str]
    curves: list[Any]  # the breaks' own scatter curves, as pairs; None for a break that has the case's
    breaks: Records  # BREAK; `show` is a position in `shows`, and `curve` in `curves`
    audience: Floats  # by demographic and break: mean and sd, or NaN where there is no estimate
    spots: Records  # SPOT
    source: Case | None = None  # what it was made from, unless it was loaded
    _columns: dict[object, Records] = field(default_factory=dict)  # shared with copies, which only move and pin spots

    @classmethod
    def of(cls, case: Case, spots: Iterable[Spot], demographics: Sequence[str] = ()) -> Self:
        """With the estimates for `demographics`, or by default for all."""
        shows = {name: k for k, name in enumerate(dict.fromkeys(slot.place.show for slot in case.breaks))}
        demographics = list(demographics or dict.fromkeys(name for slot in case.breaks for name in slot.audience))
        curves = {curve: k for k, curve in enumerate(dict.fromkeys(slot.scatter for slot in case.breaks))}
        figures = attrgetter(*_FIGURES)
        rows = [(shows[b.place.show], *b.place[1:], curves[b.scatter], *figures(b)) for b in case.breaks]
        nothing = (np.nan, np.nan)
        audience = (slot.audience.get(name, nothing) for name in demographics for slot in case.breaks)
        places = {slot.place: at for at, slot in enumerate(case.breaks)}
        numbers = {request.id: k for k, request in enumerate(case.requests)}
        pins = {pin for request in case.requests for pin in request.pinned}
        placed = [(numbers[s.request], places[s.place], s.seconds, s.make_good, s in pins) for s in spots]
        requests = tuple(replace(request, pinned=()) for request in case.requests)
        return cls(
            terms=case_to_dict(replace(case, breaks=(), requests=requests)),
            shows=list(shows),
            demographics=demographics,
            curves=list(curves),
            breaks=np.array(rows, dtype=BREAK),
            audience=np.fromiter(chain.from_iterable(audience), np.float64).reshape(len(demographics), len(rows), 2),
            spots=np.array(placed, dtype=SPOT),
            source=replace(case, requests=requests),
        )

    def to_bytes(self) -> bytes:
        names = {"version": VERSION} | {key: getattr(self, key) for key in ("terms", "shows", "demographics", "curves")}
        file = io.BytesIO()
        header = np.frombuffer(json.dumps(names).encode(), np.uint8)
        np.savez_compressed(file, header=header, breaks=self.breaks, audience=self.audience, spots=self.spots)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        with np.load(io.BytesIO(data)) as arrays:
            names = json.loads(arrays["header"].tobytes())
            if names.pop("version") != VERSION or arrays["breaks"].dtype != BREAK:
                raise OutdatedSnapshot
            tables = {name: arrays[name] for name in ("breaks", "audience", "spots")}
        for table in tables.values():
            table.flags.writeable = False  # so that threads can share the snapshot
        return cls(**names, **tables)

    @cached_property
    def ids(self) -> list[str]:
        return [item["id"] for item in self.terms["requests"]]

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {request_id: number for number, request_id in enumerate(self.ids)}

    @cached_property
    def sold(self) -> Ints:
        """Seconds, by break."""
        return np.bincount(self.spots["at"], self.spots["seconds"], len(self.breaks)).astype(np.int64)

    @cached_property
    def slots(self) -> "Slots":
        return Slots(self)

    @cached_property
    def competitors(self) -> Competitors:
        return Competitors({r["id"]: r.get("category") for r in self.terms["requests"]}, self.terms["conflicts"])

    @cached_property
    def occupancy(self) -> Occupancy:
        columns = [self.breaks[name] for name in ("show", "week", "day", "seconds", "reserved", "aired")]
        index = BreakIndex(self.shows, columns, partial(_estimated, self.demographics, self.audience))
        spots = [self.spots[name] for name in ("request", "at", "seconds", "make_good")]
        return Occupancy(index, self.competitors, spots, self.spots["pinned"])

    @cached_property
    def case(self) -> Case:
        """With every request, and without breaks or pins."""
        return self.case_of(*range(len(self.ids)))

    @cached_property
    def mixes(self) -> Mixes:
        return Mixes(self.case_of(), partial(_worths, self.demographics, self.audience, self.breaks))

    def case_of(self, *numbers: int) -> Case:
        """The rates and the risk, with these requests alone, and without breaks or pins."""
        if case := self.source:
            return replace(case, breaks=(), requests=tuple(case.requests[k] for k in numbers), conflicts=())
        requests = [self.terms["requests"][number] for number in numbers]
        return parse_case({**self.terms, "requests": requests, "conflicts": []}, check_names=False)

    def request(self, number: int) -> Request:
        return self.case_of(number).requests[0]

    def by_break(self, definition: Callable[[Break], Any]) -> Records:
        """A cost term's `group` or `amount` for every break."""
        if definition not in self._columns:
            self._columns[definition] = np.array([definition(self.slots.at(at)) for at in range(len(self.breaks))])
        return self._columns[definition]

    def groups(self, term: GroupGoal) -> tuple[dict[Any, int], Ints]:
        """The term's groups that have breaks, numbered, and each break's number."""
        if term is SHOWS:
            return {show: k for k, show in enumerate(self.shows)}, self.occupancy.breaks.show
        values = self.breaks["week"] if term is WEEKS else self.by_break(term.group)
        keys, numbers = np.unique(values, return_inverse=True)
        return {key: k for k, key in enumerate(keys.tolist())}, numbers

    def place(self, at: int) -> Place:
        show, week, day, number = self.breaks[at].item()[:4]
        return Place(self.shows[show], week, day, number)

    def as_spots(self, spots: Records) -> list[Spot]:
        return [Spot(self.ids[request], self.place(at), *rest) for request, at, *rest, _ in spots.tolist()]

    def spots_of(self, number: int) -> Records:
        return self.spots[self.spots["request"] == number]

    def appraise(self, number: int, spots: Records | None = None) -> RequestAppraisal:
        """The request's share of the plan, or what it would be with these spots instead."""
        case = self.case_of(number)
        spots = self.spots_of(number) if spots is None else spots
        breaks = {slot.place: slot for slot in map(self.slots.at, spots["at"].tolist())}
        request = case.requests[0]
        return appraise_request(request, self.as_spots(spots), breaks, case.rates_for(request), case.risk, self.mixes)


def _worths(demographics: list[str], audience: Floats, breaks: Records, basis: WeekBasis, name: str) -> list[float]:
    if basis == "spend":
        return list(breaks["price"].tolist())
    known = _estimated(demographics, audience, name)
    return list(audience[demographics.index(name), known, 0].tolist()) if known.any() else []


def _estimated(demographics: list[str], audience: Floats, name: str) -> Flags:
    if name not in demographics:
        return np.zeros(audience.shape[1], dtype=np.bool_)
    return np.asarray(~np.isnan(audience[demographics.index(name), :, 0]))


class Slots:
    """The engine's breaks, each made when it is first asked for."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._made: dict[int, Break] = {}

    @cached_property
    def positions(self) -> dict[Place, int]:
        shows, rows = self._snapshot.shows, self._snapshot.breaks[["show", "week", "day", "number"]].tolist()
        return {Place(shows[show], *rest): at for at, (show, *rest) in enumerate(rows)}

    def at(self, at: int) -> Break:
        if at not in self._made:
            snapshot = self._snapshot
            pairs = zip(snapshot.demographics, snapshot.audience[:, at].tolist(), strict=True)
            audience = {name: Estimate(mean, sd) for name, (mean, sd) in pairs if not np.isnan(mean)}
            curve, *row = snapshot.breaks[at].item()[4:]
            figures = dict(zip(_FIGURES, row, strict=True))
            if (steps := snapshot.curves[curve]) is not None:
                figures["scatter"] = tuple(ScatterStep(*step) for step in steps)
            self._made[at] = Break(place=snapshot.place(at), audience=audience, **figures)
        return self._made[at]
