from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import permission_required, signed_in_user
from accounts.change_search import ChangeSearchForm
from accounts.permissions import Permission
from accounts.subjects import subject_url

PAGE_SIZE = 50


@permission_required(Permission.SEE_CHANGE_LOG)
def change_log(request: HttpRequest) -> HttpResponse:
    form, user = ChangeSearchForm(request.GET), signed_in_user(request)
    page = Paginator(form.entries(), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"form": form, "page": page, "rows": [(entry, subject_url(entry, user)) for entry in page]}
    return render(request, "accounts/audit.html", context)
