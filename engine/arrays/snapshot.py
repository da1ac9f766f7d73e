"""A case and its plan as arrays, which load in a few hundredths of a second where a network's case file takes seconds.

Pages that ask about one request, one break or the whole plan start from this.
"""

import io
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from engine.appraisal import RequestAppraisal, appraise_request
from engine.case import Break, Case, Estimate, Place, Request, Spot
from engine.case_file import case_to_dict, parse_case

VERSION = 1
BREAK = np.dtype(
    [(name, "i4") for name in ("show", "week", "day", "number", "seconds")]
    + [("price", "f8"), ("premium", "f8"), ("aired", "?")]
)
SPOT = np.dtype([("request", "i4"), ("at", "i4"), ("seconds", "i4"), ("make_good", "?"), ("pinned", "?")])

Records = NDArray[Any]
Flags = NDArray[np.bool_]


class OutdatedSnapshot(ValueError):
    """Made by another version. A snapshot is only a copy, so it is made again from the case and the plan."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    """Breaks and requests are numbered as the case lists them."""

    terms: Mapping[str, Any]  # the case file, without breaks and pins
    shows: list[str]
    demographics: list[str]
    breaks: Records  # BREAK; `show` is a position in `shows`
    audience: NDArray[np.float64]  # by demographic and break: mean and sd, or NaN where there is no estimate
    spots: Records  # SPOT

    @classmethod
    def of(cls, case: Case, spots: Iterable[Spot]) -> Self:
        shows = {name: k for k, name in enumerate(dict.fromkeys(slot.place.show for slot in case.breaks))}
        demographics = list(dict.fromkeys(name for slot in case.breaks for name in slot.audience))
        rows = [
            (shows[slot.place.show], *slot.place[1:], slot.seconds, slot.price, slot.premium, slot.aired)
            for slot in case.breaks
        ]
        nothing = (np.nan, np.nan)
        audience = (slot.audience.get(name, nothing) for name in demographics for slot in case.breaks)
        places = {slot.place: at for at, slot in enumerate(case.breaks)}
        numbers = {request.id: k for k, request in enumerate(case.requests)}
        pins = {pin for request in case.requests for pin in request.pinned}
        placed = [
            (numbers[spot.request], places[spot.place], spot.seconds, spot.make_good, spot in pins) for spot in spots
        ]
        requests = tuple(replace(request, pinned=()) for request in case.requests)
        return cls(
            terms=case_to_dict(replace(case, breaks=(), requests=requests)),
            shows=list(shows),
            demographics=demographics,
            breaks=np.array(rows, dtype=BREAK),
            audience=np.fromiter(chain.from_iterable(audience), np.float64).reshape(len(demographics), len(rows), 2),
            spots=np.array(placed, dtype=SPOT),
        )

    def to_bytes(self) -> bytes:
        names = {"version": VERSION, "terms": self.terms, "shows": self.shows, "demographics": self.demographics}
        file = io.BytesIO()
        header = np.frombuffer(json.dumps(names).encode(), np.uint8)
        np.savez_compressed(file, header=header, breaks=self.breaks, audience=self.audience, spots=self.spots)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        with np.load(io.BytesIO(data)) as arrays:
            names = json.loads(arrays["header"].tobytes())
            if names.pop("version") != VERSION:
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
    def sold(self) -> NDArray[np.int64]:
        """Seconds, by break."""
        return np.bincount(self.spots["at"], self.spots["seconds"], len(self.breaks)).astype(np.int64)

    @cached_property
    def slots(self) -> "Slots":
        return Slots(self)

    @cached_property
    def case(self) -> Case:
        """With every request, and without breaks or pins."""
        return self.case_of(*range(len(self.ids)))

    def case_of(self, *numbers: int) -> Case:
        """The rates and the risk, with these requests alone, and without breaks or pins."""
        requests = [self.terms["requests"][number] for number in numbers]
        return parse_case({**self.terms, "requests": requests, "conflicts": []}, check_names=False)

    def request(self, number: int) -> Request:
        return self.case_of(number).requests[0]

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
        return appraise_request(request, self.as_spots(spots), breaks, case.rates_for(request), case.risk)

    def rivals(self, number: int) -> Flags:
        """By request: does it compete with this one? It does not with itself."""
        items = self.terms["requests"]
        own, category = self.ids[number], items[number].get("category")
        listed = {other for pair in self.terms["conflicts"] if own in pair for other in pair}
        flags = np.array(
            [item["id"] in listed or bool(category and item.get("category") == category) for item in items]
        )
        flags[number] = False
        return flags

    def allowed(self, request: Request) -> Flags:
        """By break: `Request.may_use`."""
        if request.demographic not in self.demographics:
            return np.zeros(len(self.breaks), dtype=np.bool_)
        week, day = self.breaks["week"], 7 * self.breaks["week"] + self.breaks["day"]
        barred = [k for k, show in enumerate(self.shows) if show in request.barred_shows]
        flags: Flags = ~np.isnan(self.audience[self.demographics.index(request.demographic), :, 0])
        flags &= ~self.breaks["aired"] & ~np.isin(self.breaks["show"], barred)
        if request.weeks is not None:
            flags &= np.isin(week, list(request.weeks))
        if request.first_day:
            flags &= day >= 7 * request.first_day[0] + request.first_day[1]
        if request.last_day:
            flags &= day <= 7 * request.last_day[0] + request.last_day[1]
        return flags


class Slots(Mapping[Place, Break]):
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
            seconds, price, premium, aired = snapshot.breaks[at].item()[4:]
            pairs = zip(snapshot.demographics, snapshot.audience[:, at].tolist(), strict=True)
            audience = {name: Estimate(mean, sd) for name, (mean, sd) in pairs if not np.isnan(mean)}
            self._made[at] = Break(
                place=snapshot.place(at), seconds=seconds, audience=audience, price=price, premium=premium, aired=aired
            )
        return self._made[at]

    def __getitem__(self, place: Place) -> Break:
        return self.at(self.positions[place])

    def __iter__(self) -> Iterator[Place]:
        return iter(self.positions)

    def __len__(self) -> int:
        return len(self._snapshot.breaks)
