"""A case with some of its facts changed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from engine.model.case import Break, Case, Estimate, Request


@dataclass(frozen=True, slots=True, kw_only=True)
class WhatIf:
    """Changes that apply together. Breaks that have aired are history, and stay as they are."""

    rates: Mapping[str, float] = field(default_factory=dict)  # a request's own rates still come first
    service_level: float | None = None  # for every request with a guarantee
    service_levels: Mapping[str, float] = field(default_factory=dict)  # by request, before `service_level`
    left_out: frozenset[str] = frozenset()
    extra_seconds: Mapping[str, int] = field(default_factory=dict)  # by show, in each of its breaks
    audience_drops: Mapping[str, float] = field(default_factory=dict)  # by show: the share of its audience that goes

    def applied_to(self, case: Case) -> Case:
        return replace(
            case,
            penalties=replace(case.penalties, **self.rates),
            breaks=tuple(map(self._break, case.breaks)),
            requests=tuple(self._request(request) for request in case.requests if request.id not in self.left_out),
            conflicts=tuple(pair for pair in case.conflicts if self.left_out.isdisjoint(pair)),
        )

    def _break(self, slot: Break) -> Break:
        extra, drop = self.extra_seconds.get(slot.place.show, 0), self.audience_drops.get(slot.place.show, 0)
        if slot.aired or not (extra or drop):
            return slot
        # The deviation shrinks too, so that the forecast stays as certain, in proportion, as it was.
        audience = {name: Estimate(mean * (1 - drop), sd * (1 - drop)) for name, (mean, sd) in slot.audience.items()}
        return replace(slot, seconds=slot.seconds + extra, audience=audience)

    def _request(self, request: Request) -> Request:
        level = self.service_levels.get(request.id, self.service_level)
        return request if level is None or request.target is None else replace(request, service_level=level)
