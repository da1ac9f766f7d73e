from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from accounts.models import User
from accounts.permissions import Role
from core.fields import NameField
from spelling.names import find_name

PASSWORD_HELP = "At least 8 characters, and not a common password."


class UserForm(forms.ModelForm):
    new_password = forms.CharField(
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=PASSWORD_HELP,
    )

    class Meta:
        model = User
        fields = ["username", "first_name", "last_name", "email", "role", "is_active"]
        labels = {"is_active": "May sign in", "email": "Email"}
        help_texts = {"username": "", "is_active": "Untick when someone leaves. Their requests and history stay."}
        field_classes = {"first_name": NameField, "last_name": NameField}
        widgets = {"role": forms.RadioSelect}

    def __init__(self, *args: Any, editor: User | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.editing_self = editor is not None and editor.pk == self.instance.pk
        if self.instance.pk:
            self.fields["new_password"].required = False
            self.fields["new_password"].help_text = "Leave blank to keep the present one."
        else:
            self.fields["new_password"].label = "Password"
            del self.fields["is_active"]

    def clean_username(self) -> str:
        username = self.cleaned_data["username"]
        others = User.objects.exclude(pk=self.instance.pk).values_list("username", flat=True)
        if username != self.instance.username and (other := find_name(username, others)):
            raise forms.ValidationError(f"Someone already signs in as {other}.")
        return username

    def clean_role(self) -> str:
        if self.editing_self and self.cleaned_data["role"] != Role.ADMIN:
            raise forms.ValidationError("You cannot give up your own admin role. Ask another admin.")
        return self.cleaned_data["role"]

    def clean_is_active(self) -> bool:
        if self.editing_self and not self.cleaned_data["is_active"]:
            raise forms.ValidationError("You cannot lock yourself out. Ask another admin.")
        return self.cleaned_data["is_active"]

    def clean_new_password(self) -> str:
        password = self.cleaned_data["new_password"]
        if password:
            validate_password(password, User(username=self.cleaned_data.get("username", "")))
        return password


def word_new_password(form: forms.BaseForm) -> None:
    """Django's forms for a new password, in this app's words."""
    form.fields["new_password1"].help_text = PASSWORD_HELP
    form.fields["new_password2"].label, form.fields["new_password2"].help_text = "New password again", ""
