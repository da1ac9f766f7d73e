from typing import Any

import numpy as np
from django import forms

from core import formats
from engine.analysis.snapshot import Snapshot
from engine.support.arrays import Flags
from planning.models import Plan

LAST_POSITION = 2**31 - 1


class PlacesForm(forms.Form):
    """Narrows a list to a week, a show or both."""

    week = forms.TypedChoiceField(coerce=int, required=False, widget=forms.Select({"aria-label": "Week"}))
    show = forms.ChoiceField(required=False, widget=forms.Select({"aria-label": "Show"}))

    def __init__(self, data: Any, *, plan: Plan, snapshot: Snapshot) -> None:
        super().__init__(data)
        self._snapshot = snapshot
        weeks = [
            (week, f"Week {week}, {formats.short_date(plan.day_date(week))}") for week in range(1, plan.week_count + 1)
        ]
        choices = {
            "week": [("", "Every week"), *weeks],
            "show": [("", "Every show"), *((show, show) for show in sorted(snapshot.shows))],
        }
        for name, field in self.fields.items():
            field.choices = choices[name]  # type: ignore[attr-defined]

    def chosen_breaks(self) -> Flags:
        """A filter that names nothing is passed over."""
        self.is_valid()
        breaks = self._snapshot.breaks
        chosen = np.ones(len(breaks), dtype=np.bool_)
        if week := self.cleaned_data.get("week"):
            chosen &= breaks["week"] == week
        if show := self.cleaned_data.get("show"):
            chosen &= breaks["show"] == self._snapshot.shows.index(show)
        return chosen


class MoveForm(forms.Form):
    to = forms.IntegerField(min_value=0, max_value=LAST_POSITION, widget=forms.HiddenInput)
    partner = forms.CharField(required=False, strip=False, widget=forms.HiddenInput)
    pin = forms.BooleanField(label="Pin it there, so that no later run moves it", required=False)


class PinForm(forms.Form):
    """One of the two is given: a break's position, or "all"."""

    pin = forms.RegexField(r"^(all|[0-9]{1,9})$", required=False)
    unpin = forms.RegexField(r"^(all|[0-9]{1,9})$", required=False)

    def clean(self) -> dict[str, Any]:
        pin, unpin = self.cleaned_data.get("pin"), self.cleaned_data.get("unpin")
        if bool(pin) == bool(unpin):
            raise forms.ValidationError("Choose a spot to pin or unpin.")
        chosen = str(pin or unpin)
        return {"at": None if chosen == "all" else int(chosen), "pinned": bool(pin)}
