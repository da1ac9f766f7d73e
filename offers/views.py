"""The admin's page for the legal text."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from accounts.access import permission_required, posted_by, signed_in_user
from accounts.permissions import Permission
from core.locks import lock_table
from core.stale import Edit, atomic_post
from inventory.current import current_season
from offers.forms import LegalTermsForm
from offers.legal_text import current_legal_terms, set_legal_terms
from offers.models import LegalTerms

HISTORY_SHOWN = 20


@permission_required(Permission.SET_LEGAL_TERMS)
@require_http_methods(["GET", "HEAD", "POST"])
@atomic_post
def legal_terms(request: HttpRequest) -> HttpResponse:
    edit = Edit(posted_by(request, Permission.SET_LEGAL_TERMS))
    if edit.posted is not None:
        lock_table(LegalTerms)
    form = edit.bind(LegalTermsForm(edit.posted, initial={"text": current_legal_terms()}))
    if edit.is_valid(form):
        set_legal_terms(form.cleaned_data["text"], signed_in_user(request))
        messages.success(request, "The legal terms are saved. Every proposal now carries them.")
        return redirect("offers:legal_terms")
    wordings = LegalTerms.objects.select_related("written_by")[:HISTORY_SHOWN]
    context = {"season": current_season(request), "edit": edit, "form": form, "wordings": wordings}
    return render(request, "offers/legal_terms.html", context)
