"""The list of duplicates, and the confirmation of a merge."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from audiences.models import RatingSeries
from core.errors import Refusal
from core.stale import SEEN
from duplicates.clashes import clashes, shared_breaks
from duplicates.finding import MERGEABLE, same_names, similar_names
from duplicates.merging import effects, merge, uses
from inventory.models import Demographic
from requests_app.names import KINDS
from sheets.cells import name_key

PAGE_SIZE = 50


class PairForm(forms.Form):
    kind = forms.ChoiceField(choices=[(kind, kind) for kind in MERGEABLE])
    one = forms.IntegerField()
    other = forms.IntegerField()

    def records(self) -> list[Any]:
        """Empty unless they are two that can be merged."""
        if not self.is_valid():
            return []
        rows = MERGEABLE[self.cleaned_data["kind"]]._default_manager.order_by("pk")
        found = [each for name in ("one", "other") for each in rows.filter(pk=self.cleaned_data[name])]
        return found if len(set(found)) == 2 and _scope(found[0]) == _scope(found[1]) else []


def _scope(named: Any) -> object:
    if isinstance(named, RatingSeries):
        return name_key(named.show), named.demographic_key
    return named.season_id if isinstance(named, Demographic) else None


@permission_required(Permission.MANAGE_REQUESTS)
@require_safe
def duplicate_list(request: HttpRequest) -> HttpResponse:
    same = same_names(of_users=signed_in_user(request).can(Permission.MANAGE_USERS))
    pairs = [*((pair, True) for pair in same), *((pair, False) for pair in similar_names())]
    page = Paginator(pairs, PAGE_SIZE).get_page(request.GET.get("page"))
    rows = [
        (pair, is_same, shared_breaks(clashes(pair.model, [pair.older.pk, pair.newer.pk]))) for pair, is_same in page
    ]
    return render(request, "duplicates/list.html", {"kinds": KINDS, "page": page, "rows": rows})


@permission_required(Permission.MANAGE_REQUESTS)
@require_http_methods(["GET", "HEAD", "POST"])
def merge_names(request: HttpRequest) -> HttpResponse:
    if not (pair := PairForm(request.GET).records()):
        messages.info(request, "There are no such two names to merge. They may be one already.")
        return redirect("duplicates:list")
    kept = next((each for each in pair if str(each.pk) == request.POST.get("keep")), None)
    refusal = "Choose the spelling to keep." if request.method == "POST" else ""
    if kept:
        try:
            merge(*pair, keep=kept.pk, user=signed_in_user(request), seen=request.POST.get(SEEN))
        except Refusal as error:
            refusal = str(error)
        else:
            messages.success(request, f"Merged as {kept}.")
            return redirect("duplicates:list")
    choices = [(each, uses(each).count()) for each in pair]
    context = {
        "kind": request.GET["kind"],
        "choices": choices,
        "kept": kept or max(choices, key=lambda choice: choice[1])[0],
        "shown": effects(*pair),
        "refusal": refusal,
    }
    return render(request, "duplicates/merge.html", context)
