"""Form fields for the names of clients, agencies and categories."""

from typing import Any

from django import forms

from core.fields import NameField
from inventory.models import NAME_LENGTH
from requests_app.limits import MOST_COMPETITORS
from spelling.names import tidy_name


class KnownNameField(NameField):
    """The name of a client, agency or category. The page suggests known ones, and a new one is welcome."""

    def __init__(self, kind: str, **kwargs: Any) -> None:
        widget = forms.TextInput({"list": f"{kind}-names", "autocomplete": "off", "data-new-name": kind})
        super().__init__(max_length=NAME_LENGTH, widget=widget, **kwargs)


class NameListField(forms.CharField):
    """Client names, one a line."""

    def __init__(self, **kwargs: Any) -> None:
        widget = forms.Textarea({"rows": 2, "data-names": "client-names", "data-most-names": MOST_COMPETITORS})
        super().__init__(required=False, widget=widget, **kwargs)

    def clean(self, value: Any) -> list[str]:
        return [name for line in super().clean(value).splitlines() if (name := tidy_name(line))]
