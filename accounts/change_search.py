"""Finding entries of the audit trail."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from accounts.models import AuditEntry, User
from accounts.search_text import fold
from accounts.subjects import naming, with_subjects

MOST_WORDS = 10
# Each kind's label, and how its actions begin. An action may be of two kinds.
KINDS = {
    "rates": ("Rates and terms", "rates. client_rates. rate_card. legal_terms."),
    "requests": ("Requests", "request. client. agency. category. competitors."),
    "approvals": (
        "Approvals and bookings",
        "booking. pins. make_goods. cash_penalty. request.sent_back request.declined",
    ),
    "imports": ("Imports", "file. ratings.imported season.loaded"),
    "plans": ("Runs and plans", "run. runs. plan. what_if."),
    "inventory": (
        "Inventory",
        "season. demographic. quarters. show. breaks. week_audiences. audience_overrides. rehearsal.",
    ),
    "audiences": (
        "Ratings and forecasts",
        "ratings. rating_series. ratingseries. forecast. backtest. show_history. risk.",
    ),
    "users": ("Users", "user. password. address."),
}
NOBODY = "nobody"


def _any_of(conditions: list[tuple[str, str]]) -> Q:
    return Q(*conditions, _connector=Q.OR)


def _day(label: str) -> forms.DateField:
    return forms.DateField(label=label, required=False, widget=forms.DateInput({"type": "date"}))


def _label(person: User) -> str:
    return f"{person} ({person.username})" if person.get_full_name() else person.username


class ChangeSearchForm(forms.Form):
    q = forms.CharField(
        label="Search",
        required=False,
        widget=forms.SearchInput({"placeholder": "Client, product, request number, username or any word"}),
    )
    kind = forms.ChoiceField(
        required=False, choices=[("", "All kinds"), *((kind, label) for kind, (label, _) in KINDS.items())]
    )
    first = _day("From")
    last = _day("To")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        people = sorted(((str(each.pk), _label(each)) for each in User.objects.all()), key=lambda pair: fold(pair[1]))
        choices = [("", "Anyone"), *people, (NOBODY, "Salesplan itself")]
        self.fields["person"] = forms.ChoiceField(required=False, choices=choices)

    def clean_last(self) -> date | None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data["last"]
        if first and last and last < first:
            raise forms.ValidationError("This is before the first day.")
        return last

    def entries(self) -> QuerySet[AuditEntry]:
        """None if a filter cannot be read, since a wider list could be mistaken for the answer."""
        entries = with_subjects(AuditEntry.objects.select_related("user").defer("search_text"))
        if not self.is_valid():
            return entries.none()
        asked = self.cleaned_data
        if kind := asked["kind"]:
            entries = entries.filter(_any_of([("action__startswith", start) for start in KINDS[kind][1].split()]))
        if person := asked["person"]:
            entries = entries.filter(user=None if person == NOBODY else person)
        if asked["first"]:
            entries = entries.filter(at__date__gte=asked["first"])
        if asked["last"]:
            entries = entries.filter(at__date__lte=asked["last"])
        for word in filter(fold, asked["q"].split()[:MOST_WORDS]):
            entries = entries.filter(Q(search_text__contains=fold(word)) | naming(word))
        return entries
