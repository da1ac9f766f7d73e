"""Changing one's own password, and resetting a forgotten one."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout, update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm, PasswordResetForm, SetPasswordForm
from django.contrib.auth.views import PasswordResetConfirmView, PasswordResetView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy

from accounts.access import permission_required, posted_by, signed_in_user
from accounts.forms import word_new_password
from accounts.permissions import Permission
from accounts.resets import AskForResetForm, ResetForm
from accounts.throttle import PASSWORDS, RESET_MAILS, Throttled, address_of
from accounts.users import set_password
from accounts.views.signing_in import too_many

CHANGE_PAGE = "registration/password_change.html"
ASK_PAGE = "registration/password_reset_form.html"


@permission_required(Permission.USE_APP)
def change_password(request: HttpRequest) -> HttpResponse:
    user = signed_in_user(request)
    form = PasswordChangeForm(user, posted_by(request, Permission.USE_APP))
    word_new_password(form)
    if form.data.get("old_password"):
        try:
            PASSWORDS.guess(user.username, address_of(request), lambda: "old_password" not in form.errors)
        except Throttled as refusal:
            return too_many(request, refusal, CHANGE_PAGE)
    if form.is_valid():
        set_password(user, form.cleaned_data["new_password1"], user=user)
        update_session_auth_hash(request, user)
        messages.success(request, "Your password is changed.")
        return redirect("home")
    return render(request, CHANGE_PAGE, {"form": form})


class AskForResetView(PasswordResetView):
    form_class = AskForResetForm
    template_name = ASK_PAGE
    email_template_name = "registration/reset_mail.txt"
    subject_template_name = "registration/reset_mail_subject.txt"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"sends_mail": settings.SENDS_MAIL}

    def form_valid(self, form: PasswordResetForm) -> HttpResponse:
        if not settings.SENDS_MAIL:
            return self.form_invalid(form)
        try:
            RESET_MAILS.count(form.cleaned_data["email"], address_of(self.request))
        except Throttled as refusal:
            return too_many(self.request, refusal, ASK_PAGE, **self.get_context_data(form=form))
        return super().form_valid(form)


class ResetView(PasswordResetConfirmView):
    form_class = ResetForm
    success_url = reverse_lazy("login")

    def get_user(self, uidb64: str) -> Any:
        person = super().get_user(uidb64)
        return person if person and person.is_active else None

    def form_valid(self, form: SetPasswordForm) -> HttpResponse:
        response = super().form_valid(form)
        logout(self.request)  # the link may have been opened where someone else was signed in
        messages.success(self.request, "Your new password is set. Sign in with it.")
        return response
