from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from accounts.access import permission_required, posted_by, signed_in_user
from accounts.audit import history
from accounts.permissions import Permission
from core.errors import Refusal, refusal_as_message
from core.locks import lock_table
from core.repeats import once
from core.stale import SEEN, Edit, atomic_post
from inventory import grid as grids
from inventory.fetching import season_to_edit
from inventory.forms import QuartersForm, SeasonForm
from inventory.models import Season, next_monday
from inventory.rate_card import set_rates
from inventory.seasons import contents_in_words, delete_season, save_season, set_quarters
from inventory.tables import RateTable
from spelling.near import near_pairs


@permission_required(Permission.USE_APP)
def grid(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    views = {str(each.pk): (each.name, grids.audience_of(each)) for each in season.demographics.all()}
    views |= {"units": ("Units", grids.UNITS), "price": ("Price", grids.PRICE)}
    view = request.GET["view"] if request.GET.get("view") in views else next(iter(views))
    context = {
        "season": season,
        "stock": grids.stock_of(season),
        "grid": grids.build_grid(season, views[view][1]),
        "views": [(key, label) for key, (label, _) in views.items()],
        "view": view,
    }
    return render(request, "inventory/grid.html", context)


@permission_required(Permission.EDIT_INVENTORY)
@once
def new_season(request: HttpRequest) -> HttpResponse:
    initial: dict[str, object] = {"first_monday": next_monday()}
    if last := Season.objects.first():
        initial |= {"currency": last.currency, "demographics": ", ".join(map(str, last.demographics.all()))}
    if request.method == "POST":
        lock_table(Season)  # so that the form finds a name that has just been taken
    form = SeasonForm(posted_by(request, Permission.EDIT_INVENTORY), initial=initial)
    if form.is_valid() and _save(request, form):
        messages.success(request, f"{form.instance} is created. Now add its shows.")
        return redirect("inventory:grid", form.instance.pk)
    return render(request, "inventory/season_form.html", {"form": form})


@permission_required(Permission.EDIT_INVENTORY)
@atomic_post
def edit_season(request: HttpRequest, season_id: int) -> HttpResponse:
    edit = Edit(posted_by(request, Permission.EDIT_INVENTORY))
    form = edit.bind(SeasonForm(edit.posted, instance=season_to_edit(request, season_id)))
    if edit.is_valid(form) and _save(request, form):
        messages.success(request, f"{form.instance} is saved.")
        return redirect("inventory:grid", season_id)
    season = Season.objects.get(pk=season_id)  # the form has written what was typed onto its own copy
    return render(
        request,
        "inventory/season_form.html",
        {
            "edit": edit,
            "form": form,
            "season": season,
            "contents": contents_in_words(season),
            "entries": history(season)[:10],
        },
    )


@permission_required(Permission.EDIT_INVENTORY)
@require_POST
def delete(request: HttpRequest, season_id: int) -> HttpResponse:
    season = get_object_or_404(Season, pk=season_id)
    with refusal_as_message(request):
        delete_season(season, user=signed_in_user(request), seen=request.POST.get(SEEN))
        messages.success(request, f"{season} is deleted.")
        return redirect("home")
    return redirect("inventory:edit_season", season_id)


def _save(request: HttpRequest, form: SeasonForm) -> bool:
    added = form.cleaned_data["demographics"]
    try:
        save_season(form.instance, user=signed_in_user(request), new_demographics=added, renamed=form.renamed())
    except Refusal as error:
        form.add_error(None, str(error))
        return False
    for one, other in near_pairs(form.instance.demographics.all()):
        if {one.name, other.name} - set(map(str, form.existing)):
            messages.warning(request, f"The demographics {one} and {other} are close. If they are one, remove one.")
    return True


@permission_required(Permission.EDIT_INVENTORY)
@atomic_post
def quarters(request: HttpRequest, season_id: int) -> HttpResponse:
    season, edit = season_to_edit(request, season_id), Edit(posted_by(request, Permission.EDIT_INVENTORY))
    form = edit.bind(QuartersForm(edit.posted, season=season))
    if edit.is_valid() if "standard" in request.POST else edit.is_valid(form):
        set_quarters(season, [] if "standard" in request.POST else form.spans(), user=signed_in_user(request))
        messages.success(request, "The quarters are saved.")
        return redirect("inventory:quarters", season_id)
    return render(request, "inventory/quarters.html", {"edit": edit, "form": form, "season": season})


@permission_required(Permission.USE_APP)
@atomic_post
def rate_card(request: HttpRequest, season_id: int) -> HttpResponse:
    season, user = season_to_edit(request, season_id), signed_in_user(request)
    field = "premium" if request.GET.get("view") == "premium" else "price"
    table = RateTable(
        Edit(posted_by(request, Permission.EDIT_INVENTORY)), season, field, editable=user.can(Permission.EDIT_INVENTORY)
    )
    if table.edit.is_valid(table):
        count = set_rates(season, field, table.rates(), user=user)
        messages.success(request, f"The rate card is saved. Figures changed: {count:,}.")
        return redirect(request.get_full_path())
    context = {"season": season, "table": table, "field": field, "stock": grids.stock_of(season)}
    return render(request, "inventory/rate_card.html", context)
