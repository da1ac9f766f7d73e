"""The sign-in page, and the answer to too many attempts."""

import math
from typing import Any

from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from accounts.throttle import PASSWORDS, Throttled, address_of


def too_many(request: HttpRequest, refusal: Throttled, template: str, **context: Any) -> HttpResponse:
    seconds = max(math.ceil((refusal.until - timezone.now()).total_seconds()), 1)
    response = render(request, template, context | {"wait_minutes": math.ceil(seconds / 60)}, status=429)
    response["Retry-After"] = seconds
    return response


class SignInForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": "That username and password do not match. Capitals matter in both."
    }


class SignInView(LoginView):
    form_class = SignInForm
    redirect_authenticated_user = True

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form, username = self.get_form(), request.POST.get("username", "")
        if not (username and request.POST.get("password")):
            return self.form_invalid(form)
        try:
            is_right = PASSWORDS.guess(username, address_of(request), form.is_valid)
        except Throttled as refusal:
            # A fresh form, as the posted one would say whether the password was right.
            context = self.get_context_data(form=SignInForm(request, initial={"username": username}))
            return too_many(request, refusal, "registration/login.html", **context)
        return self.form_valid(form) if is_right else self.form_invalid(form)
