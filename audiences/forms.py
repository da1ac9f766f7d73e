import calendar

from django import forms
from django.http import QueryDict

from audiences.comparison import AudienceSummary
from audiences.matching import history_names
from audiences.models import ShowMatch
from core.fields import NameField
from core.stale import Edit
from inventory.audience_layers import Source
from inventory.cells import Cells, estimate_in
from inventory.models import Demographic, Show
from sheets.cells import name_key


class MatchForm(forms.Form):
    listed_as = NameField(
        label="Called in the ratings",
        required=False,
        help_text="If your ratings know this same show by another name. Its actual audiences are found by it too.",
    )
    like = NameField(
        label="Borrows from",
        required=False,
        help_text="For a new show: another show that you expect it to resemble. Blank uses its time slot.",
    )

    def __init__(self, data: QueryDict | None, show: Show) -> None:
        match = ShowMatch.objects.filter(show=show).first() or ShowMatch()
        super().__init__(data, initial={"listed_as": match.listed_as, "like": match.like})
        self.names = history_names()
        for field in self.fields.values():
            field.widget.attrs |= {"list": "rated-shows", "autocomplete": "off"}
        self.fields["listed_as"].widget.attrs["placeholder"] = show.name

    def clean_listed_as(self) -> str:
        # Any name will do: a new show's ratings are still to come.
        typed = self.cleaned_data["listed_as"]
        return self.names.get(name_key(typed), typed)

    def clean_like(self) -> str:
        typed = self.cleaned_data["like"]
        if typed and name_key(typed) not in self.names:
            raise forms.ValidationError(f"The ratings have no show called “{typed[:60]}”. Pick one from the list.")
        return typed and self.names[name_key(typed)]


class OverrideTable(Cells):
    """A show's override in each demographic."""

    def __init__(self, edit: Edit, summaries: list[AudienceSummary]) -> None:
        super().__init__(edit)
        self.rows = []
        for each in summaries:
            stored = each.usual if each.source is Source.OVERRIDE else None
            beside = each.forecast.average if each.forecast else each.usual
            self.rows.append((each, self.audience(f"d{each.demographic.pk}", each.demographic.name, stored, beside)))

    def overrides(self) -> dict[Demographic, tuple[float, float] | None]:
        return {summary.demographic: estimate_in(pair) for summary, pair in self.rows}


class BacktestForm(forms.Form):
    first_month = forms.TypedChoiceField(
        label="Seasons start in", choices=list(enumerate(calendar.month_name))[1:], coerce=int
    )
