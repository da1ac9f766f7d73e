"""The request form: the paper's Figure 1, with the terms of a real deal.

It reads text into terms and shows their faults. The rules are in `requests_app.validation`.
A field that has a term's name is filled from that term and read into it, with no more code.
"""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q

from accounts.models import User
from accounts.permissions import Permission
from core.fields import DayField, LongTextField, NameChoiceField, NameField, NumberField
from core.stale import as_posted
from inventory.models import Daypart, Season
from requests_app.errors import Fault, Path
from requests_app.fields import KnownNameField, NameListField
from requests_app.limits import LENGTH_ROWS, LONGEST_COMMENTS
from requests_app.models import Request
from requests_app.terms import DEFAULT_SERVICE_LEVEL, TERMS, GoalUnit, OptionTerms, RequestTerms, WeekBasis
from requests_app.typed import GUARANTEE, TypedRequest, blank_terms, revise

_OPTION_PARTS = {"cut": "cut_percent", "expand": "expand_percent", "deadline": "deadline"}
# Fields that make sense only together, by how their names start: a goal means nothing without its unit.
FIELD_GROUPS = {
    "money": ("budget", "cpm", "target", "no_guarantee"),
    "ads": ("ad_count", "length_"),
    "weeks": ("week_", "hiatus", "blank_weeks_open"),
    "shows": ("show_", "barred", "dayparts"),
}


def field_group(name: str) -> str:
    return next((group for group, starts in FIELD_GROUPS.items() if name.startswith(starts)), name)


def _number(**kwargs: Any) -> NumberField:
    """Any number: the terms have the limits."""
    return NumberField(least=-math.inf, most=math.inf, **kwargs)


class RequestForm(forms.Form):
    """`complete` asks for all that a submitted request needs. A draft needs only its client."""

    use_required_attribute = False
    option_was_exercised = False  # since the page was drawn

    client = KnownNameField("client", required=False)
    product = NameField(max_length=TERMS["product"].longest, required=False)
    agency = KnownNameField("agency", required=False)
    requested_on = DayField()
    contact = NameField(max_length=TERMS["contact"].longest, required=False)
    phone = NameField(max_length=TERMS["phone"].longest, required=False, widget=forms.TelInput)
    email = forms.CharField(required=False, widget=forms.EmailInput)
    category = KnownNameField("category", required=False, help_text="One ad of a category per break")
    competitors = NameListField(help_text="Never in the same break. They need not have a request yet.")

    starts_on = DayField(help_text="Blank: the season's first")
    ends_on = DayField(help_text="Blank: the season's last")
    budget = _number(large=True, help_text="Such as 750,000 or 1.2m")
    cpm = _number(help_text="Per thousand viewers")
    target = _number(large=True, help_text="Viewers, over all the ads")
    service_level = _number(help_text="Chance of meeting the target")
    no_guarantee = forms.BooleanField(required=False)
    ad_count = _number(large=True, whole=True)
    length_unit = forms.ChoiceField(
        label="Lengths", choices=[("percent", "%"), ("count", "Counts")], widget=forms.RadioSelect
    )

    week_goal_unit = forms.ChoiceField(choices=GoalUnit, widget=forms.RadioSelect)
    week_basis = forms.ChoiceField(label="Weighted by", choices=WeekBasis)
    blank_weeks_open = forms.BooleanField(required=False)
    show_goal_unit = forms.ChoiceField(choices=GoalUnit, widget=forms.RadioSelect)
    max_per_airing = _number(whole=True)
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
        super().__init__(data, label_suffix="")
        self.season, self.instance, self.complete, self.user = season, instance, complete, user
        terms = instance.terms if instance else blank_terms(season)
        self.shows, self.quarters = list(season.shows.all()), season.quarters()
        self.exercised = {option.quarter for option in terms.options if option.exercised_percent is not None}
        self.length_rows = range(1, max(LENGTH_ROWS, len(terms.ads)) + 1)
        self._add_choices(terms)
        # Where in the terms each field goes. A row of lengths is added once its seconds have been read.
        self._paths: dict[str, Path] = {name: (name,) for name in self.fields if name in TERMS}
        for name in self._paths:
            self.fields[name].label = self.fields[name].label or TERMS[name].label
        self._paths |= {"barred": ("barred_shows",), "length_unit": ("length_percents",)}
        self._add_grids()
        self.initial = self._initial(terms)
        if user and user.can(Permission.MANAGE_REQUESTS):
            owner = self.initial["owner"] = instance.owner_id if instance else user.pk
            people = User.objects.filter(Q(is_active=True) | Q(pk=owner))
            # A request from a case file has no salesperson until it is given one. A blank changes nothing.
            self.fields["owner"] = forms.ModelChoiceField(
                people, label="Salesperson", required=False, empty_label=None if owner else "Choose…"
            )

    def _add_choices(self, terms: RequestTerms) -> None:
        demographics = [(each.name, each.name) for each in self.season.demographics.all()]
        self.fields["demographic"] = NameChoiceField(choices=[("", "Choose…"), *demographics], required=False)
        in_use = {show.daypart for show in self.shows} | set(terms.dayparts)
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
        def add(name: str, field: forms.Field, *path: str | int) -> None:
            field.widget.attrs["aria-label"] = field.label  # a grid's cells have no labels of their own
            self.fields[name], self._paths[name] = field, path

        for row in self.length_rows:
            add(f"length_seconds_{row}", _number(label=f"Length {row}, seconds", whole=True, unit="s"), "ads", 0)
            add(f"length_amount_{row}", _number(label=f"Length {row}, amount"), "ads", 0)
        for week in self.season.week_numbers:
            add(f"week_{week}", _number(label=f"Week {week}"), "week_goals", week)
        for show in self.shows:
            add(f"show_{show.pk}", _number(label=show.name), "show_goals", show.pk)
        for quarter in self.quarters:
            used = quarter.number in self.exercised
            for part, field in (
                ("cut", _number(label=f"{quarter} cut-back", disabled=used)),
                ("expand", _number(label=f"{quarter} expansion", disabled=used)),
                ("deadline", DayField(label=f"{quarter} deadline", disabled=used)),
            ):
                add(f"option_{part}_{quarter.number}", field, "options", quarter.number, _OPTION_PARTS[part])

    def _initial(self, terms: RequestTerms) -> dict[str, Any]:
        values = vars(terms) | {
            "competitors": "\n".join(terms.competitors),
            "cpm": f"{terms.cpm:.2f}" if terms.cpm else None,
            "service_level": terms.service_level or DEFAULT_SERVICE_LEVEL,
            "ad_count": terms.ad_count or None,
            "hiatus": terms.hiatus_weeks(self.season),
        }
        initial = {name: _shown(name, value) for name, value in values.items() if name in self.fields}
        initial |= {"barred": list(terms.barred_shows), "length_unit": "percent" if terms.length_percents else "count"}
        for row, (seconds, amount) in enumerate((terms.length_percents or terms.ads).items(), 1):
            initial |= {f"length_seconds_{row}": seconds, f"length_amount_{row}": amount}
        initial |= {f"week_{week}": goal for week, goal in terms.week_goals.items()}
        initial |= {f"show_{show}": goal for show, goal in terms.show_goals.items()}
        for option in terms.options:
            initial |= {f"option_{part}_{option.quarter}": getattr(option, at) for part, at in _OPTION_PARTS.items()}
        return initial

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.get("no_guarantee"):
            for hidden in GUARANTEE:
                self.errors.pop(hidden, None)
        changes = {name: _stated(name, value) for name, value in values.items() if name in TERMS}
        changes |= self._lengths() | {
            "week_goals": self._goals("week", self.season.week_numbers),
            "show_goals": self._goals("show", (show.pk for show in self.shows)),
            "barred_shows": values.get("barred", []),
            "options": self._options(),
        }
        unreadable = [self._paths[name] for name in self.errors if name in self._paths]
        self._typed = revise(
            self.season, changes, stored=self.instance, complete=self.complete, user=self.user, unreadable=unreadable
        )
        self.show_faults(self._typed.faults)
        return values

    def _lengths(self) -> dict[str, Any]:
        by_count = self.cleaned_data.get("length_unit") == "count"
        term, mix = "ads" if by_count else "length_percents", {}
        for row in self.length_rows:
            seconds_field, amount_field = f"length_seconds_{row}", f"length_amount_{row}"
            seconds, amount = self.cleaned_data.get(seconds_field), self.cleaned_data.get(amount_field)
            if not amount or seconds_field in self.errors:
                continue
            if seconds is None:
                self.add_error(seconds_field, "Give the length in seconds.")
            elif seconds in mix:
                self.add_error(seconds_field, f"{seconds} seconds is listed twice.")
            elif by_count and not amount.is_integer():
                self.add_error(amount_field, "A count must be a whole number.")
            else:
                mix[seconds] = int(amount) if by_count else amount
                self._paths |= {seconds_field: (term, seconds, "seconds"), amount_field: (term, seconds)}
        return {"ads": mix, "ad_count": None} if by_count else {"ads": {}, "length_percents": mix}

    def _goals(self, kind: str, keys: Iterable[int]) -> dict[int, float]:
        return {key: goal for key in keys if (goal := self.cleaned_data.get(f"{kind}_{key}")) is not None}

    def _options(self) -> list[OptionTerms]:
        options = []
        for number in (quarter.number for quarter in self.quarters):
            parts = {at: self.cleaned_data.get(f"option_{part}_{number}") or None for part, at in _OPTION_PARTS.items()}
            if any(parts.values()):
                options.append(OptionTerms(quarter=number, **parts))
        return options

    def show_faults(self, faults: Iterable[Fault]) -> None:
        """Put each beside its field, also on a form that was not posted."""
        self.cleaned_data = getattr(self, "cleaned_data", {})
        fields = {path: name for name, path in self._paths.items()} | {("ads",): "length_unit"}
        for fault in faults:
            self.add_error(fields.get(fault.path), forms.ValidationError(fault.message, code=fault.code))

    def typed(self) -> TypedRequest:
        """What was typed. If the form has errors, it lacks the fields that have them."""
        self.is_valid()
        return self._typed

    def error_list(self) -> list[str]:
        beside_fields = [f"{field.label}: {error}" for field in self for error in field.errors]
        return [*map(str, self.non_field_errors()), *beside_fields]

    def initial_as_posted(self) -> dict[str, list[str]]:
        """What a browser would send if nothing were touched, without the blank fields."""
        return {field.name: texts for field in self if (texts := as_posted(field))}


def _shown(name: str, value: Any) -> Any:
    """A term's value as its field takes it."""
    if isinstance(value, float) and name in TERMS and TERMS[name].is_share:
        return round(100 * value, 10)
    return list(value) if isinstance(value, tuple) else float(value) if isinstance(value, Decimal) else value


def _stated(name: str, value: Any) -> Any:
    return round(value / 100, 12) if value is not None and TERMS[name].is_share else value


class ExerciseForm(forms.Form):
    direction = forms.ChoiceField(choices=[("cut", "Cut back"), ("expand", "Expand")])
    percent = NumberField(least=0.01, most=1000)

    def clean_percent(self) -> float:
        if self.cleaned_data["percent"] is None:
            raise forms.ValidationError("Say by what percentage.")
        return self.cleaned_data["percent"]

    def signed_percent(self) -> float:
        return self.cleaned_data["percent"] * (-1 if self.cleaned_data["direction"] == "cut" else 1)
