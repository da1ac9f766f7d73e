from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.access import permission_required, posted_by, signed_in_user
from accounts.audit import history
from accounts.permissions import Permission
from core.errors import Refusal, refusal_as_message
from core.repeats import once
from core.stale import SEEN, Edit, atomic_post
from inventory import overrides, shows
from inventory.fetching import season_to_edit, show_to_edit
from inventory.forms import ShowForm
from inventory.models import Break, Show
from inventory.tables import BreakTable, ShowAudienceTable, WeekAudienceTable
from spelling.near import near_names


@permission_required(Permission.USE_APP)
@atomic_post
def show(request: HttpRequest, show_id: int) -> HttpResponse:
    show, user = show_to_edit(request, show_id), signed_in_user(request)
    table = WeekAudienceTable(
        Edit(posted_by(request, Permission.EDIT_INVENTORY)), show, editable=user.can(Permission.EDIT_INVENTORY)
    )
    if table.edit.is_valid(table):
        count = overrides.set_week_audiences(show, table.audiences(), user=user)
        messages.success(request, f"The weeks are saved. Audiences changed: {count:,}.")
        return redirect("inventory:show", show_id)
    context = {"season": show.season, "show": show, "table": table, "entries": history(show)[:8]}
    return render(request, "inventory/show.html", context | {"overrides": overrides.overrides_in_words(show)})


@permission_required(Permission.USE_APP)
@atomic_post
def show_week(request: HttpRequest, show_id: int, week: int) -> HttpResponse:
    show, user = show_to_edit(request, show_id), signed_in_user(request)
    if week not in show.weeks:
        raise Http404
    table = BreakTable(
        Edit(posted_by(request, Permission.EDIT_INVENTORY)), show, week, editable=user.can(Permission.EDIT_INVENTORY)
    )
    if table.edit.is_valid(table):
        count = overrides.set_break_overrides(show, table.overrides(), user=user)
        messages.success(request, f"The week is saved. Breaks changed: {count:,}.")
        return redirect("inventory:show_week", show_id, week)
    context = {
        "season": show.season,
        "show": show,
        "week": week,
        "table": table,
        "earlier": max((other for other in show.weeks if other < week), default=None),
        "later": min((other for other in show.weeks if other > week), default=None),
    }
    return render(request, "inventory/show_week.html", context)


@permission_required(Permission.EDIT_INVENTORY)
@once
def new_show(request: HttpRequest, season_id: int) -> HttpResponse:
    return _show_form(request, Show(season=season_to_edit(request, season_id)))


@permission_required(Permission.EDIT_INVENTORY)
@atomic_post
def edit_show(request: HttpRequest, show_id: int) -> HttpResponse:
    return _show_form(request, show_to_edit(request, show_id))


def _show_form(request: HttpRequest, show: Show) -> HttpResponse:
    edit = Edit(posted_by(request, Permission.EDIT_INVENTORY))
    form, table = edit.bind(ShowForm(edit.posted, instance=show)), ShowAudienceTable(edit, show)
    context = {"season": show.season, "form": form, "table": table, "show_id": show.pk, "name": show.name}
    if show.pk:
        context |= {"booked": shows.booked_spots_in(show), "deletion": shows.deletion_in_words(show)}
    if edit.is_valid(form, table):
        try:
            shows.save_show(show, user=signed_in_user(request), audiences=table.audiences())
        except Refusal as error:
            form.add_error(None, str(error))
        else:
            _report_saved(request, show)
            if "name" in form.changed_data and (near := near_names(show.name, show.season.shows.all())):
                messages.warning(request, f"Its name is close to {near[0]}. If they are one show, delete one.")
            return redirect("inventory:new_show" if "another" in request.POST else "inventory:grid", show.season_id)
    return render(request, "inventory/show_form.html", context)


def _report_saved(request: HttpRequest, show: Show) -> None:
    breaks = Break.objects.filter(airing__show=show)
    count = breaks.count()
    messages.success(request, f"{show} is saved, with {count:,} {'break' if count == 1 else 'breaks'}.")
    if breaks.filter(audience={}).exists():
        messages.warning(request, f"{show} has breaks with no audience. No ad can go there until they have one.")


@permission_required(Permission.EDIT_INVENTORY)
@require_POST
@atomic_post
def delete_show(request: HttpRequest, show_id: int) -> HttpResponse:
    show = show_to_edit(request, show_id)
    with refusal_as_message(request):
        shows.delete_show(show, user=signed_in_user(request), seen=request.POST.get(SEEN))
        messages.success(request, f"{show} is deleted.")
        return redirect("inventory:grid", show.season_id)
    return redirect("inventory:show", show_id)


@permission_required(Permission.EDIT_INVENTORY)
@require_POST
@atomic_post
def clear_overrides(request: HttpRequest, show_id: int) -> HttpResponse:
    show = show_to_edit(request, show_id)
    with refusal_as_message(request):
        overrides.clear_audience_overrides(show, user=signed_in_user(request), seen=request.POST.get(SEEN))
        messages.success(request, "Every week and break is back on the show's usual audience, or its forecast.")
    return redirect("inventory:show", show_id)
