"""Forgotten passwords: one-time links, by mail or from an admin."""

import threading
from typing import Any

from django.contrib.auth.forms import PasswordResetForm, SetPasswordForm
from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from accounts.audit import record
from accounts.forms import word_new_password
from accounts.models import User
from accounts.users import set_password

MAIL_THREAD = "reset-mail"


def make_reset_link(person: User, *, user: User) -> str:
    """The link's path. It stops working once the person's password changes or they sign in."""
    record(user, "password.reset_link_made", person)
    key = urlsafe_base64_encode(str(person.pk).encode())
    return reverse("password_reset_confirm", args=[key, default_token_generator.make_token(person)])


class AskForResetForm(PasswordResetForm):
    def send_mail(self, *args: Any, **kwargs: Any) -> None:
        """On a thread, since waiting for the mail server would tell which addresses exist. Django logs a failure."""
        threading.Thread(target=super().send_mail, args=args, kwargs=kwargs, name=MAIL_THREAD, daemon=True).start()


class ResetForm(SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        word_new_password(self)
        self.fields["new_password1"].widget.attrs["autofocus"] = True

    def save(self, commit: bool = True) -> User:
        set_password(self.user, self.cleaned_data["new_password1"], user=self.user, action="password.reset")
        return self.user
