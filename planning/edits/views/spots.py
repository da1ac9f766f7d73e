"""One request's spots, and where else one of them may go."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from core.errors import Refusal
from engine.analysis.alternatives import Offer
from planning.edits import drafts
from planning.edits.draft_plan import State
from planning.edits.forms import MoveForm, PinForm, PlacesForm
from planning.edits.rows import offer_rows, preview, spot_rows
from planning.edits.views.drafts import back, draft_context
from planning.models import RequestResult
from planning.plans.access import get_result

SPOTS_PER_PAGE = 50
OFFERS_PER_PAGE = 25

View = Callable[..., HttpResponse]


def about_a_result(view: View) -> View:
    """Hands the view its result, and turns a refusal into a message on the list of spots."""

    @wraps(view)
    def answer(request: HttpRequest, result_id: int, **arguments: int) -> HttpResponse:
        result = get_result(signed_in_user(request), result_id)
        try:
            return view(request, result, **arguments)
        except Refusal as error:
            messages.error(request, str(error))
            return redirect(result) if result.plan.is_what_if else back(request, _list_url(result))

    return answer


@permission_required(Permission.PLAN)
@require_safe
@about_a_result
def edit_spots(request: HttpRequest, result: RequestResult) -> HttpResponse:
    draft_plan = drafts.open_draft_plan(result, signed_in_user(request))
    form = PlacesForm(request.GET, plan=result.plan, snapshot=draft_plan.snapshot)
    own, wanted = draft_plan.spots_of(result.key), form.chosen_breaks()[draft_plan.snapshot.spots["at"]]
    page = Paginator([spot for spot in own if wanted[spot]], SPOTS_PER_PAGE).get_page(request.GET.get("page"))
    states = [draft_plan.state(spot) for spot in own]
    context = {
        "form": form,
        "page": page,
        "rows": spot_rows(draft_plan, result, page.object_list),
        "now": draft_plan.snapshot.appraise(draft_plan.snapshot.numbers[result.key]),
        "counts": {state.value: states.count(state) for state in State},
    }
    return _render(request, "spots.html", result, context)


@permission_required(Permission.PLAN)
@require_safe
@about_a_result
def places(request: HttpRequest, result: RequestResult, position: int) -> HttpResponse:
    draft_plan = drafts.open_draft_plan(result, signed_in_user(request))
    spot = draft_plan.find(result.key, position)
    draft_plan.refuse_fixed(spot)
    form = PlacesForm(request.GET, plan=result.plan, snapshot=draft_plan.snapshot)
    swapping = request.GET.get("by") == "swap"
    offers = (draft_plan.alternatives.swaps if swapping else draft_plan.alternatives.moves)(spot, form.chosen_breaks())
    page = Paginator(cast(list[Offer], offers), OFFERS_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "form": form,
        "swapping": swapping,
        "page": page,
        "rows": offer_rows(draft_plan, result, page.object_list),
    }
    return _render(request, "places.html", result, context | {"spot": spot_rows(draft_plan, result, [spot])[0]})


@permission_required(Permission.PLAN)
@about_a_result
def move(request: HttpRequest, result: RequestResult, position: int) -> HttpResponse:
    """GET shows what the move would change, and POST makes it."""
    user = signed_in_user(request)
    form = MoveForm(request.POST if request.method == "POST" else request.GET)
    if not form.is_valid():
        raise Refusal("Choose one of the places that are offered.")
    if request.method == "POST":
        step = drafts.move_spot(result, position, **form.cleaned_data, user=user)
        messages.success(request, step["words"])
        return redirect(_list_url(result))
    draft_plan = drafts.open_draft_plan(result, user)
    chosen = draft_plan.legal_move(result.key, position, form.cleaned_data["to"], form.cleaned_data["partner"])
    return _render(
        request, "move.html", result, {"form": form, "position": position, "preview": preview(draft_plan, chosen)}
    )


@permission_required(Permission.PLAN)
@require_POST
@about_a_result
def pin(request: HttpRequest, result: RequestResult) -> HttpResponse:
    form = PinForm(request.POST)
    if not form.is_valid():
        raise Refusal(form.non_field_errors()[0])
    step = drafts.set_pins(result, **form.cleaned_data, user=signed_in_user(request))
    messages.success(request, step["words"])
    return back(request, _list_url(result))


def _list_url(result: RequestResult) -> str:
    return reverse("planning:edit_spots", args=[result.pk])


def _render(request: HttpRequest, template: str, result: RequestResult, context: dict[str, Any]) -> HttpResponse:
    shared = draft_context(result.plan, signed_in_user(request)) | {"result": result}
    return render(request, f"planning/edits/{template}", shared | context)
