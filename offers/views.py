"""The admin's page for the legal text."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from accounts.access import permission_required, signed_in_user
from accounts.permissions import Permission
from inventory.current import current_season
from offers.forms import LegalTermsForm
from offers.legal_text import current_legal_terms, set_legal_terms
from offers.models import LegalTerms

HISTORY_SHOWN = 20


@permission_required(Permission.SET_LEGAL_TERMS)
@require_http_methods(["GET", "HEAD", "POST"])
def legal_terms(request: HttpRequest) -> HttpResponse:
    form = LegalTermsForm(request.POST if request.method == "POST" else None, initial={"text": current_legal_terms()})
    if form.is_valid():
        set_legal_terms(form.cleaned_data["text"], signed_in_user(request))
        messages.success(request, "The legal terms are saved. Every proposal now carries them.")
        return redirect("offers:legal_terms")
    wordings = LegalTerms.objects.select_related("written_by")[:HISTORY_SHOWN]
    context = {"season": current_season(request), "form": form, "wordings": wordings}
    return render(request, "offers/legal_terms.html", context)
