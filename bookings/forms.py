import math
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone

from bookings.review import Candidate
from core.fields import DayField, LongTextField, NumberField
from inventory.models import Season

LONGEST_REASON = 2_000


def guarantee_field(target: float) -> NumberField:
    # Most pages show audiences in thousands, and a guarantee typed so must not be booked.
    return NumberField(
        least=min(math.ceil(target / 100), target), most=target, large=True, label="Lower guarantee (viewers)"
    )


class GuaranteesForm(forms.Form):
    """A box for each new booking that is below its service level. An empty one keeps the target."""

    def __init__(self, chosen: Iterable[Candidate], data: Any = None) -> None:
        super().__init__(data)
        for each in chosen:
            if each.figures.is_short and each.figures.target and not each.booking:
                field = self.fields[self.name(each)] = guarantee_field(each.figures.target)
                field.widget.attrs |= {"aria-label": f"Lower guarantee for {each.result}", "placeholder": "The target"}

    @staticmethod
    def name(candidate: Candidate) -> str:
        return f"guarantee_{candidate.result.request_id}"

    def guarantees(self) -> dict[int, float]:
        return {int(name.removeprefix("guarantee_")): value for name, value in self.cleaned_data.items() if value}


class CommentForm(forms.Form):
    comment = LongTextField(
        label="Comment for the salesperson",
        longest=LONGEST_REASON,
        rows=3,
        error_messages={"required": "Say why, so that the salesperson knows what to tell the client."},
    )


class AcceptForm(forms.Form):
    """The spots that a change's preview showed, as "break:seconds" each."""

    revision = forms.IntegerField(widget=forms.HiddenInput)
    spots = forms.RegexField(r"^(\d{1,18}:\d{1,5}( |$))*$", required=False, widget=forms.HiddenInput)
    confirmed = forms.BooleanField(required=False, label="I have seen this, and accept the change all the same")

    def __init__(self, target: float | None, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if target:
            self.fields["guarantee"] = guarantee_field(target)

    def seconds_by_break(self) -> dict[int, int]:
        return {
            int(slot): int(seconds)
            for slot, seconds in (each.split(":") for each in self.cleaned_data["spots"].split())
        }


class DaysForm(forms.Form):
    first = DayField(label="From")
    last = DayField(label="To")

    def __init__(self, season: Season, data: Any) -> None:
        """Without dates, the week from today, or the season's nearest."""
        today = max(min(timezone.localdate(), season.date_of(season.weeks)), season.first_monday)
        self.season = season
        usual = {"first": today, "last": today + timedelta(days=6)}
        super().__init__(data if "first" in data or "last" in data else usual)

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and first > last:
            self.add_error("last", ValidationError("This is before the first day."))

    def days(self) -> tuple[date, date]:
        """An empty box reaches to that end of the season."""
        return self.cleaned_data["first"] or self.season.first_monday, self.cleaned_data["last"] or self.season.last_day
