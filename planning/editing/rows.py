"""Spots, offers and a move's effects, arranged for their pages."""

from collections.abc import Iterable
from typing import NamedTuple

from engine.appraisal import RequestAppraisal
from engine.arrays.shifts import NO_SPOT
from engine.case import Break, Estimate
from engine.changes.alternatives import Move, Offer, before_and_after
from planning.editing.comparing import Line
from planning.editing.workbench import State, Workbench
from planning.models import RequestResult
from planning.rates import RATE_KINDS


class BreakRow(NamedTuple):
    at: int
    slot: Break
    audience: Estimate  # in the request's demographic
    free: int


class SpotRow(NamedTuple):
    where: BreakRow
    seconds: int
    make_good: bool
    state: State
    moved: bool


class OfferRow(NamedTuple):
    where: BreakRow
    change: float
    partner: RequestResult | None
    partner_seconds: int


class Effect(NamedTuple):
    result: RequestResult
    before: RequestAppraisal
    after: RequestAppraisal

    @property
    def lines(self) -> list[Line]:
        lines = (
            Line(kind.label, *(getattr(part.cost, kind.name) for part in (self.before, self.after)))
            for kind in RATE_KINDS
        )
        return [line for line in lines if line.before or line.after]

    @property
    def change(self) -> float:
        return self.after.cost.total - self.before.cost.total


class Preview(NamedTuple):
    spot: str
    to: str
    partner: str
    effects: list[Effect]
    live_fault: str

    @property
    def change(self) -> float:
        return sum(effect.change for effect in self.effects)


def spot_rows(bench: Workbench, result: RequestResult, spots: Iterable[int]) -> list[SpotRow]:
    rows = []
    for spot in spots:
        _, at, seconds, make_good, _ = bench.snapshot.spots[spot].item()
        rows.append(
            SpotRow(_break_row(bench, result, at), seconds, make_good, bench.state(spot), bool(bench.moved[spot]))
        )
    return rows


def offer_rows(bench: Workbench, result: RequestResult, offers: Iterable[Offer]) -> list[OfferRow]:
    seconds = bench.snapshot.spots["seconds"]
    return [
        OfferRow(
            _break_row(bench, result, to),
            change,
            None if partner == NO_SPOT else bench.owner(partner),
            0 if partner == NO_SPOT else int(seconds[partner]),
        )
        for (_, to, partner), change in offers
    ]


def preview(bench: Workbench, move: Move) -> Preview:
    spots = bench.snapshot.spots.copy()
    move.carry_out(spots)
    return Preview(
        spot=bench.name(move.spot),
        to=bench.where(move.to),
        partner="" if move.partner == NO_SPOT else bench.name(move.partner),
        effects=[Effect(bench.results[pair[0].request.id], *pair) for pair in before_and_after(bench.snapshot, move)],
        live_fault=bench.live_fault(bench.snapshot.as_spots(spots[move.spots]), bench.lifted_pins),
    )


def _break_row(bench: Workbench, result: RequestResult, at: int) -> BreakRow:
    slot = bench.snapshot.slots.at(at)
    return BreakRow(at, slot, slot.audience[result.demographic], slot.seconds - int(bench.snapshot.sold[at]))
