"""The what-if form: the rates, and a few lines each of service levels, requests left out and shows."""

from dataclasses import asdict
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from core.fields import NumberField
from engine.analysis.snapshot import Snapshot
from engine.analysis.what_if import WhatIf
from planning.forms import RatesForm, ReplanForm
from planning.models import Plan
from planning.rates import RATE_KINDS

LINES = 3
EVERY_REQUEST = "*"
MOST_EXTRA_SECONDS = 3600

Choices = list[tuple[str, str]]


class WhatIfForm(ReplanForm):
    afresh = forms.BooleanField(
        label="Plan afresh",
        help_text="This shows the most that could come of the change, but nearly every spot will move.",
        required=False,
    )

    def __init__(self, data: Any, *, plan: Plan, snapshot: Snapshot) -> None:
        super().__init__(data, usual_move_cost=snapshot.case_of().penalties.usual_move_cost)
        self.rates = RatesForm(data, rates={}, fallback=asdict(snapshot.case_of().penalties))
        results = plan.results.only("plan", "key", "client_name", "product", "target").order_by("client_name", "pk")
        requests = [(result.key, str(result)) for result in results]
        guaranteed = [(result.key, str(result)) for result in results if result.target is not None]
        shows = [(show, show) for show in sorted(snapshot.shows)]
        for line in range(LINES):
            self.fields |= {
                f"level_of_{line}": _choice("Request", [(EVERY_REQUEST, "Every request"), *guaranteed]),
                f"level_{line}": NumberField(label="Service level, %", least=50, most=99.999, unit="%"),
                f"left_out_{line}": _choice("Request to leave out", requests),
                f"show_{line}": _choice("Show", shows),
                f"extra_{line}": NumberField(
                    label="More seconds in each break", least=1, most=MOST_EXTRA_SECONDS, whole=True, unit="s"
                ),
                f"drop_{line}": NumberField(label="Audience down by, %", least=0.01, most=100, unit="%"),
            }
        for name, field in self.fields.items():
            if name[-1].isdigit():
                field.widget.attrs["aria-label"] = f"{field.label}, line {int(name[-1]) + 1}"

    def level_lines(self) -> list[list[forms.BoundField]]:
        return self._lines("level_of", "level")

    def left_out_lines(self) -> list[list[forms.BoundField]]:
        return self._lines("left_out")

    def show_lines(self) -> list[list[forms.BoundField]]:
        return self._lines("show", "extra", "drop")

    def is_valid(self) -> bool:
        return all([super().is_valid(), self.rates.is_valid()])

    def clean(self) -> dict[str, Any]:
        self._check_lines("level_of", ["level"], "request", "Enter a service level.")
        self._check_lines("show", ["extra", "drop"], "show", "Enter more seconds, a lower audience, or both.")
        return self.cleaned_data

    def what_if(self) -> WhatIf:
        rates = {kind.name: kind.stored(self.rates.cleaned_data[kind.name]) for kind in RATE_KINDS}
        levels = {key: percent / 100 for key, percent in self._pairs("level_of", "level").items()}
        return WhatIf(
            rates={name: rate for name, rate in rates.items() if rate is not None},
            service_level=levels.pop(EVERY_REQUEST, None),
            service_levels=levels,
            left_out=frozenset(self._pairs("left_out", "left_out")),
            extra_seconds=self._pairs("show", "extra"),
            audience_drops={show: percent / 100 for show, percent in self._pairs("show", "drop").items()},
        )

    def _lines(self, *names: str) -> list[list[forms.BoundField]]:
        return [[self[f"{name}_{line}"] for name in names] for line in range(LINES)]

    def _pairs(self, subject: str, figure: str) -> dict[str, Any]:
        typed = self.cleaned_data
        return {typed[f"{subject}_{n}"]: typed[f"{figure}_{n}"] for n in range(LINES) if typed[f"{figure}_{n}"]}

    def _check_lines(self, subject: str, figures: list[str], noun: str, lacks_figure: str) -> None:
        seen = set()
        for line in range(LINES):
            names = [f"{name}_{line}" for name in (subject, *figures)]
            if any(name in self.errors for name in names):
                continue
            chosen, *typed = (self.cleaned_data[name] for name in names)
            if any(typed) and not chosen:
                self.add_error(names[0], f"Choose the {noun}.")
            elif chosen and not any(typed):
                self.add_error(names[1], lacks_figure)
            elif chosen and chosen in seen:
                self.add_error(names[0], f"This {noun} is on an earlier line too.")
            seen.add(chosen)


class PlainSelect(forms.Select):
    """Django renders a template for each option, which for a network's requests takes most of a second."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        rows = ((key, " selected" if key == value else "", label) for key, label in self.choices)
        options = format_html_join("", '<option value="{}"{}>{}</option>', rows)
        return format_html('<select name="{}"{}>{}</select>', name, flatatt(self.attrs | (attrs or {})), options)


def _choice(label: str, choices: Choices) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[("", "Choose…"), *choices], required=False, widget=PlainSelect)
