"""The request form: the paper's Figure 1, with the terms of a real deal."""

import copy
from collections.abc import Mapping
from typing import Any

from django import forms
from django.db.models import Q

from accounts.models import User
from accounts.permissions import Permission
from core.fields import DayField, LongTextField, NameField, NumberField
from inventory.models import NAME_LENGTH, Daypart, Season
from requests_app.fields import KnownNameField, NameListField
from requests_app.form_data import blank_data, stored_data
from requests_app.form_reading import FormReader
from requests_app.limits import LONGEST_COMMENTS, MOST_ADS, MOST_AMOUNT, MOST_SECONDS
from requests_app.models import GoalUnit, Request, WeekBasis
from requests_app.typed import TypedRequest

LENGTH_ROWS = 6


class RequestForm(forms.Form):
    """`complete` asks for all that a submitted request needs. A draft needs only its client."""

    use_required_attribute = False

    client = KnownNameField("client", error_messages={"required": "Name the client."})
    product = NameField(max_length=NAME_LENGTH, required=False)
    agency = KnownNameField("agency", required=False)
    requested_on = DayField(label="Date")
    contact = NameField(max_length=NAME_LENGTH, required=False)
    phone = NameField(max_length=50, required=False, widget=forms.TelInput)
    email = forms.EmailField(max_length=254, required=False)
    category = KnownNameField(
        "category", label="Product category", required=False, help_text="One ad of a category per break"
    )
    competitors = NameListField(help_text="Never in the same break. They need not have a request yet.")

    starts_on = DayField(label="First day", help_text="Blank: the season's first")
    ends_on = DayField(label="Last day", help_text="Blank: the season's last")
    budget = NumberField(least=0.01, most=MOST_AMOUNT, large=True, help_text="Such as 750,000 or 1.2m")
    cpm = NumberField(label="CPM", least=0.01, most=1e9, help_text="Per thousand viewers")
    target = NumberField(
        label="Target audience", least=1, most=MOST_AMOUNT, large=True, help_text="Viewers, over all the ads"
    )
    service_level = NumberField(least=50, most=99.999, help_text="Chance of meeting the target")
    no_guarantee = forms.BooleanField(required=False)
    ad_count = NumberField(label="Number of ads", least=1, most=MOST_ADS, large=True, whole=True)
    length_unit = forms.ChoiceField(
        label="Lengths", choices=[("percent", "%"), ("count", "Counts")], widget=forms.RadioSelect
    )

    week_goal_unit = forms.ChoiceField(label="Week goals", choices=GoalUnit, widget=forms.RadioSelect)
    week_basis = forms.ChoiceField(label="Weighted by", choices=WeekBasis)
    blank_weeks_open = forms.BooleanField(label="Keep the blank weeks open", required=False)
    show_goal_unit = forms.ChoiceField(label="Show goals", choices=GoalUnit, widget=forms.RadioSelect)
    max_per_airing = NumberField(label="Most ads in one airing", least=1, most=MOST_ADS, whole=True)
    comments = LongTextField(longest=LONGEST_COMMENTS, rows=3, required=False)

    def __init__(
        self,
        data: Mapping[str, Any] | None = None,
        *,
        season: Season,
        instance: Request | None = None,
        complete: bool = True,
        user: User | None = None,
    ) -> None:
        stored = TypedRequest.stored(instance) if instance else None
        initial = stored_data(stored) if stored else blank_data(season) | {"owner": user and user.pk}
        super().__init__(data, initial=initial, label_suffix="")
        self.season, self.instance, self.complete = season, instance, complete
        self.shows = list(season.shows.all())
        self.quarters = season.quarters()
        self.exercised = {option.quarter: option for option in stored.options if option.exercised_on} if stored else {}
        self.length_rows = range(1, max(LENGTH_ROWS, len(instance.ads) if instance else 0) + 1)
        self.ads_were_suggested = False
        self._add_choices()
        self._add_grids()
        self._add_options()
        for name, field in self.fields.items():
            if name not in self.base_fields and isinstance(field, NumberField | DayField):
                field.widget.attrs["aria-label"] = field.label  # a grid's cells have no labels of their own
        if user and user.can(Permission.MANAGE_REQUESTS):
            people = User.objects.filter(Q(is_active=True) | Q(pk=initial["owner"]))
            self.fields["owner"] = forms.ModelChoiceField(
                people, label="Salesperson", required=False, empty_label="Nobody"
            )

    def _add_choices(self) -> None:
        self.fields["demographic"] = forms.ModelChoiceField(
            self.season.demographics.all(),
            to_field_name="name",
            required=self.complete,
            empty_label="Choose…",
            error_messages={"required": "Choose the viewers who count."},
        )
        in_use = {show.daypart for show in self.shows} | set(self.initial.get("dayparts", []))
        self.fields["dayparts"] = forms.MultipleChoiceField(
            choices=[(value, label) for value, label in Daypart.choices if value in in_use],
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )
        for name, label, choices in (
            ("hiatus", "Hiatus weeks", [(week, str(week)) for week in self.season.week_numbers]),
            ("barred", "Barred shows", [(show.pk, show.name) for show in self.shows]),
        ):
            self.fields[name] = forms.TypedMultipleChoiceField(label=label, choices=choices, coerce=int, required=False)

    def _add_grids(self) -> None:
        for row in self.length_rows:
            self.fields[f"length_seconds_{row}"] = NumberField(
                label=f"Length {row}, seconds", least=1, most=MOST_SECONDS, whole=True, unit="s"
            )
            self.fields[f"length_amount_{row}"] = NumberField(label=f"Length {row}, amount", most=MOST_ADS)
        for week in self.season.week_numbers:
            self.fields[f"week_{week}"] = NumberField(label=f"Week {week}", most=MOST_ADS)
        for show in self.shows:
            self.fields[f"show_{show.pk}"] = NumberField(label=show.name, most=MOST_ADS)

    def _add_options(self) -> None:
        for quarter in self.quarters:
            number, used = quarter.number, quarter.number in self.exercised
            self.fields[f"option_cut_{number}"] = NumberField(label=f"{quarter} cut-back", most=100, disabled=used)
            self.fields[f"option_expand_{number}"] = NumberField(label=f"{quarter} expansion", most=500, disabled=used)
            self.fields[f"option_deadline_{number}"] = DayField(label=f"{quarter} deadline", disabled=used)

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("no_guarantee"):
            for hidden in ("cpm", "target", "service_level"):
                self.errors.pop(hidden, None)
        reader = FormReader(
            copy.copy(self.instance) if self.instance else Request(season=self.season),
            self.cleaned_data,
            shows=self.shows,
            complete=self.complete,
            unreadable=set(self.errors),
            refuse=self.add_error,
        )
        self._typed = reader.read(self.length_rows, self.exercised)
        self.ads_were_suggested = reader.suggested
        return self.cleaned_data

    def typed(self) -> TypedRequest:
        """The request as typed, unsaved. If the form has errors, it lacks the fields that could not be read."""
        self.is_valid()
        return self._typed

    def error_list(self) -> list[str]:
        return [f"{field.label}: {error}" for field in self for error in field.errors]

    def initial_as_posted(self) -> dict[str, list[str]]:
        """What a browser would send if nothing were touched, without the blank fields."""
        posted = {}
        for name, field in self.fields.items():
            value = field.prepare_value(self.initial.get(name))
            items = value if isinstance(value, list) else ["on"] if value is True else [value]
            if texts := [str(item) for item in items if item not in (None, "") and item is not False]:
                posted[name] = texts
        return posted


class ExerciseForm(forms.Form):
    direction = forms.ChoiceField(choices=[("cut", "Cut back"), ("expand", "Expand")])
    percent = NumberField(least=0.01, most=1000)

    def clean_percent(self) -> float:
        if self.cleaned_data["percent"] is None:
            raise forms.ValidationError("Say by what percentage.")
        return self.cleaned_data["percent"]

    def signed_percent(self) -> float:
        return self.cleaned_data["percent"] * (-1 if self.cleaned_data["direction"] == "cut" else 1)
