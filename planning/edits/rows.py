"""Spots, offers and a move's effects, arranged for their pages."""

from collections.abc import Iterable
from typing import NamedTuple

from engine.analysis.alternatives import Move, Offer, before_and_after
from engine.appraisal import RequestAppraisal
from engine.case import Break, Estimate
from engine.model.rules import NO_SPOT
from planning.edits.comparing import Line
from planning.edits.draft_plan import DraftPlan, State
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


def spot_rows(draft_plan: DraftPlan, result: RequestResult, spots: Iterable[int]) -> list[SpotRow]:
    rows = []
    for spot in spots:
        _, at, seconds, make_good, _ = draft_plan.snapshot.spots[spot].item()
        rows.append(
            SpotRow(
                _break_row(draft_plan, result, at),
                seconds,
                make_good,
                draft_plan.state(spot),
                bool(draft_plan.moved[spot]),
            )
        )
    return rows


def offer_rows(draft_plan: DraftPlan, result: RequestResult, offers: Iterable[Offer]) -> list[OfferRow]:
    seconds = draft_plan.snapshot.spots["seconds"]
    return [
        OfferRow(
            _break_row(draft_plan, result, to),
            change,
            None if partner == NO_SPOT else draft_plan.owner(partner),
            0 if partner == NO_SPOT else int(seconds[partner]),
        )
        for (_, to, partner), change in offers
    ]


def preview(draft_plan: DraftPlan, move: Move) -> Preview:
    spots = draft_plan.snapshot.spots.copy()
    move.carry_out(spots)
    return Preview(
        spot=draft_plan.name(move.spot),
        to=draft_plan.where(move.to),
        partner="" if move.partner == NO_SPOT else draft_plan.name(move.partner),
        effects=[
            Effect(draft_plan.results[pair[0].request.id], *pair)
            for pair in before_and_after(draft_plan.snapshot, move)
        ],
        live_fault=draft_plan.live_fault(draft_plan.snapshot.as_spots(spots[move.spots]), draft_plan.lifted_pins),
    )


def _break_row(draft_plan: DraftPlan, result: RequestResult, at: int) -> BreakRow:
    slot = draft_plan.snapshot.slots.at(at)
    return BreakRow(at, slot, slot.audience[result.demographic], slot.seconds - int(draft_plan.snapshot.sold[at]))
