"""Where a manager mends the names that were added from the form."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.db.models.functions import Lower
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from core.fields import NameField
from inventory.models import NAME_LENGTH
from requests_app.errors import RequestError
from requests_app.models import Agency, Category, Client
from requests_app.names import rename

KINDS: dict[str, type[Client | Agency | Category]] = {"clients": Client, "agencies": Agency, "categories": Category}


class RenameForm(forms.Form):
    id = forms.IntegerField()
    name = NameField(max_length=NAME_LENGTH)


@permission_required(Permission.MANAGE_REQUESTS)
@require_http_methods(["GET", "HEAD", "POST"])
def names(request: HttpRequest) -> HttpResponse:
    kind, query = request.GET.get("kind", "clients"), request.GET.get("q", "").replace("\0", "").strip()
    if kind not in KINDS:
        raise Http404
    form = RenameForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        named = get_object_or_404(KINDS[kind], pk=form.cleaned_data["id"])
        try:
            rename(named, form.cleaned_data["name"], user=signed_in_user(request))
        except RequestError as error:
            form.add_error("name", str(error))
        else:
            messages.success(request, f"Renamed to {named}.")
            return redirect(request.get_full_path())
    found = KINDS[kind].objects.filter(name__icontains=query).annotate(used=Count("requests")).order_by(Lower("name"))
    page = Paginator(found, 50).get_page(request.GET.get("page"))
    context = {"kinds": KINDS, "kind": kind, "query": query, "page": page, "form": form}
    return render(request, "requests_app/names.html", context)
