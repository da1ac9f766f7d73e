"""The home page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.models import Role
from accounts.roles import role_required


@role_required(Role.SALES)
def home(request: HttpRequest) -> HttpResponse:
    return render(request, "base.html")
