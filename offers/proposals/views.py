import math
from collections.abc import Iterator
from typing import NamedTuple

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from core.downloads import download
from engine.support.wording import counted
from offers.legal_text import terms_are_the_sample
from offers.proposals.proposal import Proposal, Week, build_proposal
from offers.proposals.workbook import proposal_workbook
from planning.availability.deal_versions import planned_version
from planning.models import Booking, RequestResult
from planning.plans.access import get_result
from requests_app.models import Request

WEEKS_ACROSS_A_PAGE = 27


class BlockRow(NamedTuple):
    show: str
    cells: list[tuple[Week, int]]
    ads: int


class Block(NamedTuple):
    """As much of the flowchart as fits across a printed page."""

    weeks: list[Week]
    rows: list[BlockRow]
    ads: int

    @property
    def has_dark_weeks(self) -> bool:
        return any(week.is_dark for week in self.weeks)


@permission_required(Permission.SELL)
@require_safe
def proposal_page(request: HttpRequest, result_id: int) -> HttpResponse:
    result = _real_result(request, result_id)
    proposal = build_proposal(result)
    cautions = list(_booking_cautions(result.request.booking) if proposal.booked_on else _cautions(result))
    if terms_are_the_sample():
        cautions.append("The legal terms are still the sample. Ask an admin to set them.")
    context = {
        "season": result.plan.season,
        "result_id": result.pk,
        "proposal": proposal,
        "blocks": list(_blocks(proposal)),
        "cautions": cautions,
        "newer": None if proposal.booked_on else result.newer(),
    }
    return render(request, "offers/proposals/proposal.html", context)


@permission_required(Permission.SELL)
@require_safe
def workbook_download(request: HttpRequest, result_id: int) -> HttpResponseBase:
    proposal = build_proposal(_real_result(request, result_id))
    return download(proposal_workbook(proposal), f"proposal {proposal.client} {proposal.product}", "xlsx")


def _real_result(request: HttpRequest, result_id: int) -> RequestResult:
    result = get_result(signed_in_user(request), result_id)
    if result.plan.is_what_if:
        raise Http404("A what-if plan cannot be offered to a client.")
    return result


def _blocks(proposal: Proposal) -> Iterator[Block]:
    if not proposal.spots:
        return
    width = math.ceil(len(proposal.weeks) / math.ceil(len(proposal.weeks) / WEEKS_ACROSS_A_PAGE))
    for start in range(0, len(proposal.weeks), width):
        weeks = proposal.weeks[start : start + width]
        rows = []
        for show in proposal.shows:
            cells = [(week, show.ads_by_week[week.number]) for week in weeks]
            if ads := sum(count for _, count in cells):
                rows.append(BlockRow(show.name, cells, ads))
        yield Block(weeks, rows, sum(row.ads for row in rows))


def _cautions(result: RequestResult) -> Iterator[str]:
    """What the salesperson should know before sending it. The client's copy has none of these."""
    if result.request.status != Request.Status.SUBMITTED:
        yield f"The request has been {result.request.get_status_display().lower()}."
    elif planned_version(result)[0] != result.request.version:
        yield "The request has changed since this plan. This proposal is for the version that was planned."
    if result.unplaced_ads:
        yield f"It leaves out {counted(result.unplaced_ads, 'ad')} that did not fit."
    if result.is_short:
        yield "This schedule is less sure to meet the guarantee than the request asks."
    if result.is_over_budget:
        yield "The price is over the client's budget."
    if result.placed_ads and not result.price:
        yield "These shows had no price on the rate card when the plan was made."


def _booking_cautions(booking: Booking) -> Iterator[str]:
    if booking.has_change:
        yield "A change waits for a manager. This proposal is for the version that is booked."
    if displaced := booking.displaced.count():
        yield f"The price includes {counted(displaced, 'displaced spot')} that a manager has yet to re-place."
