import re
from datetime import date, timedelta
from typing import Any

from django import forms
from django.db.models import QuerySet

from core import formats
from core.fields import NameField
from core.numbers import write_number
from inventory.cells import read_amount
from inventory.limits import MOST_DEMOGRAPHICS
from inventory.models import MAX_BREAK_SECONDS, MAX_BREAKS, MAX_WEEKS, NAME_LENGTH, Demographic, Season, Show
from sheets.demographics import demographic_key
from spelling.names import find_name, tidy_name


def date_input() -> forms.DateInput:
    return forms.DateInput({"type": "date"}, format="%Y-%m-%d")


class AmountField(forms.CharField):
    """Money as people type it. Blank is 0."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(required=False, widget=forms.TextInput({"inputmode": "decimal"}), **kwargs)

    def prepare_value(self, value: Any) -> Any:
        return write_number(value, large=True) if isinstance(value, int | float) else value

    def clean(self, value: Any) -> float:
        try:
            return read_amount(super().clean(value) or "0")
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


def _own_name(form: forms.ModelForm, among: QuerySet[Any], refusal: str) -> str:
    """A name that was not changed is kept, even if older data holds it twice."""
    name = form.cleaned_data["name"]
    if name == tidy_name(form.instance.name):
        return form.instance.name
    if other := find_name(name, among.exclude(pk=form.instance.pk)):
        raise forms.ValidationError(f"{refusal} {other}.")
    return name


class SeasonForm(forms.ModelForm):
    weeks = forms.IntegerField(min_value=1, initial=52, help_text=f"Up to {MAX_WEEKS}.")
    demographics = forms.CharField(help_text="With commas between them, such as A18-49, W25-54.")

    class Meta:
        model = Season
        fields = ["name", "first_monday", "weeks", "currency", "note"]
        field_classes = {"name": NameField, "note": NameField}
        labels = {"note": "Notice"}
        widgets = {"first_monday": date_input(), "name": forms.TextInput({"autofocus": True})}
        help_texts = {
            "currency": "Such as USD, EUR or TRY.",
            "note": "Optional. Everyone sees it above this season's pages.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.existing = list(self.instance.demographics.all()) if self.instance.pk else []
        for index, demographic in enumerate(self.existing, 1):
            self.fields[f"demographic_{demographic.pk}"] = NameField(
                label=f"Demographic {index}", initial=demographic.name, max_length=NAME_LENGTH, required=False
            )
        if self.instance.pk:
            self.fields["demographics"].required = False
            self.fields["demographics"].label = "Add demographics"
            self.fields["first_monday"].help_text = "Shows and quarters move with it. Requests keep their dates."
            self.fields["weeks"].help_text = f"Up to {MAX_WEEKS}. A change restores the standard quarters."

    def demographic_fields(self) -> list[forms.BoundField]:
        return [self[f"demographic_{demographic.pk}"] for demographic in self.existing]

    def renamed(self) -> dict[Demographic, str]:
        # One that was added after this page was opened is not posted, which must not remove it.
        names = {each: f"demographic_{each.pk}" for each in self.existing}
        typed = {each: self.cleaned_data.get(name, each.name) for each, name in names.items() if name in self.data}
        return {each: each.name if name == tidy_name(each.name) else name for each, name in typed.items()}

    def clean_name(self) -> str:
        return _own_name(self, Season.objects.all(), "There is already a season called")

    def clean_first_monday(self) -> date:
        day = self.cleaned_data["first_monday"]
        if not 1950 <= day.year <= 2200:
            raise forms.ValidationError("Choose a year from 1950 to 2200.")
        if day.weekday():
            monday = formats.short_date(day - timedelta(days=day.weekday()))
            raise forms.ValidationError(f"That is a {day:%A}. Its week starts on Monday {monday}.")
        return day

    def clean_weeks(self) -> int:
        if self.cleaned_data["weeks"] > max(MAX_WEEKS, self.instance.weeks):
            raise forms.ValidationError(f"A season has {MAX_WEEKS} weeks at most.")
        return self.cleaned_data["weeks"]

    def clean_currency(self) -> str:
        if not re.fullmatch("[A-Za-z]{3}", self.cleaned_data["currency"]):
            raise forms.ValidationError("Type a three-letter code, such as USD.")
        return self.cleaned_data["currency"].upper()

    def clean_demographics(self) -> list[str]:
        names = list(filter(None, map(tidy_name, re.split("[,;\t]", self.cleaned_data["demographics"]))))
        if any(len(name) > NAME_LENGTH for name in names):
            raise forms.ValidationError(f"A name has {NAME_LENGTH} characters at most.")
        if len(names) > MOST_DEMOGRAPHICS:
            raise forms.ValidationError(f"A season has {MOST_DEMOGRAPHICS} demographics at most.")
        return names

    def clean(self) -> None:
        super().clean()  # which turns on the check that the name is unique
        if "demographics" not in self.cleaned_data:
            return
        renamed = self.renamed()
        typed = {f"demographic_{each.pk}": [name] for each, name in renamed.items() if name not in ("", each.name)}
        typed["demographics"] = self.cleaned_data["demographics"]
        if not any(typed.values()) and not any(renamed.get(each, each.name) for each in self.existing):
            self.add_error("demographics", "A season needs at least one demographic.")
        taken = [each.name for each in self.existing if renamed.get(each, each.name) == each.name]
        for field, names in typed.items():
            for name in names:
                swapped = name if field != "demographics" and name in map(str, self.existing) else None
                if other := find_name(name, taken, demographic_key) or swapped:
                    self.add_error(field, f"There is already a demographic called {other}.")
                taken.append(name)


def read_weeks(text: str, last: int) -> list[int]:
    """Read "1-13, 18, 20–52"."""
    weeks: set[int] = set()
    for part in re.findall(r"[^,;\s]+", re.sub(r"\s*(?:[-–—]|to)\s*", "-", text)):
        match = re.fullmatch("([0-9]{1,4})(?:-([0-9]{1,4}))?", part)
        if not match:
            raise forms.ValidationError(f"“{part[:30]}” is not a week or a range such as 1-13.")
        first, final = int(match[1]), int(match[2] or match[1])
        if first > final:
            raise forms.ValidationError(f"The range {part} runs backwards.")
        if first < 1 or final > last:
            raise forms.ValidationError(f"{part} is outside the season, which has weeks 1 to {last}.")
        weeks.update(range(first, final + 1))
    if not weeks:
        raise forms.ValidationError("Name at least one week.")
    return sorted(weeks)


class ShowForm(forms.ModelForm):
    days = forms.TypedMultipleChoiceField(
        choices=list(enumerate(formats.DAY_NAMES, 1)),
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one day."},
    )
    weeks = forms.CharField(label="Weeks on air", max_length=2000, help_text="Weeks and ranges, such as 1-13, 18-52.")
    price = AmountField(label="Price per 30 s")
    premium = AmountField(label="Premium per 30 s", help_text="What it would earn above that price in scatter.")

    class Meta:
        model = Show
        fields = [
            "name",
            "daypart",
            "start_time",
            "days",
            "weeks",
            "breaks_per_airing",
            "break_seconds",
            "price",
            "premium",
        ]
        field_classes = {"name": NameField}
        labels = {"break_seconds": "Seconds per break"}
        widgets = {
            "name": forms.TextInput({"autofocus": True}),
            "start_time": forms.TimeInput({"type": "time"}, format="%H:%M"),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["weeks"] = formats.week_ranges(self.instance.weeks or self.instance.season.week_numbers)

    def clean_name(self) -> str:
        return _own_name(self, self.instance.season.shows.all(), "This season already has a show called")

    def clean_weeks(self) -> list[int]:
        return read_weeks(self.cleaned_data["weeks"], self.instance.season.weeks)

    def clean_breaks_per_airing(self) -> int:
        return self._within("breaks_per_airing", MAX_BREAKS)

    def clean_break_seconds(self) -> int:
        return self._within("break_seconds", MAX_BREAK_SECONDS)

    def _within(self, field: str, most: int) -> int:
        value = self.cleaned_data[field]
        # A case file may have brought a value outside the range, which must not block other edits.
        if value != getattr(self.instance, field) and not 1 <= value <= most:
            raise forms.ValidationError(f"Type a number from 1 to {most:,}.")
        return value


class QuartersForm(forms.Form):
    def __init__(self, *args: Any, season: Season, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.season = season
        self.quarters = season.quarters()
        for quarter in self.quarters:
            for end, day in (("first", quarter.first_day), ("last", quarter.last_day)):
                label = f"{quarter} {end} day"
                self.fields[f"{end}_{quarter.number}"] = forms.DateField(label=label, initial=day, widget=date_input())

    def spans(self) -> list[tuple[date, date]]:
        days = [self.cleaned_data[name] for name in self.fields]
        return list(zip(days[::2], days[1::2], strict=True))

    def clean(self) -> None:
        if self.errors:
            return
        season, previous = self.season, None
        for quarter, (first, last) in zip(self.quarters, self.spans(), strict=True):
            if first < season.first_monday:
                self.add_error(f"first_{quarter.number}", f"The season starts on {season.first_monday:%d %b %Y}.")
            elif previous and first <= previous:
                self.add_error(f"first_{quarter.number}", f"Q{quarter.number - 1} has not ended by then.")
            if last > season.last_day:
                self.add_error(f"last_{quarter.number}", f"The season ends on {season.last_day:%d %b %Y}.")
            elif last < first:
                self.add_error(f"last_{quarter.number}", "This is before the quarter's first day.")
            previous = last
