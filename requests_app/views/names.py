"""The page on which a manager renames clients, agencies and categories, and the request form's look-up of them."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from core.errors import Refusal
from core.fields import NameField
from core.stale import SEEN
from inventory.models import NAME_LENGTH
from requests_app.names import KINDS, NameTaken, rename, spellings
from spelling.names import find_name, matcher, natural_order
from spelling.near import near_names

PAGE_SIZE = 50
MOST_HINTS = 3


class RenameForm(forms.Form):
    id = forms.IntegerField()
    name = NameField(max_length=NAME_LENGTH)


@permission_required(Permission.MANAGE_REQUESTS)
@require_http_methods(["GET", "HEAD", "POST"])
def names(request: HttpRequest) -> HttpResponse:
    kind, query = request.GET.get("kind", "clients"), request.GET.get("q", "").replace("\0", "").strip()
    if kind not in KINDS:
        raise Http404
    rows, taken = KINDS[kind].objects.all(), None
    form = RenameForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        name = form.cleaned_data["name"]
        try:
            rename(
                KINDS[kind](pk=form.cleaned_data["id"]), name, user=signed_in_user(request), seen=request.POST.get(SEEN)
            )
        except Refusal as error:
            form.add_error("name", str(error))
            taken = error.other if isinstance(error, NameTaken) else None
        else:
            messages.success(request, f"Renamed to {name}.")
            if near := near_names(name, spellings(rows)):
                messages.warning(request, f"It is close to {near[0]}. If they are one, merge them under Duplicates.")
            return redirect(request.get_full_path())
    matches = matcher(query)
    found = sorted((each for each in spellings(rows) if matches(each.name)), key=lambda each: natural_order(each.name))
    page = Paginator(found, PAGE_SIZE).get_page(request.GET.get("page"))
    used = dict(rows.filter(pk__in=[each.pk for each in page]).values_list("pk").annotate(Count("requests")))
    refused = form.cleaned_data.get("id") if form.errors else None
    context = {
        "kinds": KINDS,
        "kind": kind,
        "query": query,
        "page": page,
        "rows": [(each, used.get(each.pk, 0), {"Name": each.name}) for each in page],
        "form": form,
        "refused": refused,
        "is_refused_row_gone": bool(form.errors) and refused not in used,
        "taken": taken,
    }
    return render(request, "requests_app/names.html", context)


@permission_required(Permission.SELL)
@require_safe
def look_up(request: HttpRequest) -> HttpResponse:
    """The stored spelling of what was typed, or else the names that may be meant."""
    model = next(
        (model for model in KINDS.values() if model._meta.model_name == request.GET.get("kind", "client")), None
    )
    if model is None:
        raise Http404
    typed, stored = (
        request.GET.get("name", "")[: 2 * NAME_LENGTH],
        [each.name for each in spellings(model.objects.all())],
    )
    if known := find_name(typed, stored):
        return JsonResponse({"known": known, "near": []})
    holding = sorted(filter(matcher(typed), stored), key=len) if len(typed.strip()) > 2 else []
    return JsonResponse({"known": None, "near": list(dict.fromkeys(near_names(typed, stored) + holding))[:MOST_HINTS]})
