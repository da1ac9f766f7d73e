from collections.abc import Mapping
from typing import Any

from django import forms

from core.fields import NumberField
from core.numbers import write_number
from engine.model.limits import LONGEST_TIME_LIMIT
from planning.rates import RATE_KINDS
from planning.runs.lifecycle import HIGHEST_MOVE_COST, SHORTEST_TIME_LIMIT

HIGHEST_RATE = 1e12


class RunForm(forms.Form):
    time_limit = NumberField(
        label="Time limit, in seconds", least=SHORTEST_TIME_LIMIT, most=LONGEST_TIME_LIMIT, large=True, unit="s"
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["time_limit"].widget.attrs["placeholder"] = "Automatic"
        self.fields["time_limit"].help_text = "Leave it blank for a limit that suits the season's size."


class ReplanForm(RunForm):
    move_cost = NumberField(
        label="Cost of moving a spot",
        help_text="A spot moves only if that saves more than this. It is not part of the plan's penalty.",
        most=HIGHEST_MOVE_COST,
        large=True,
    )
    field_order = ("move_cost",)

    def __init__(self, *args: Any, usual_move_cost: float, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["move_cost"].widget.attrs["placeholder"] = write_number(round(usual_move_cost, 2), large=True)


class RatesForm(forms.Form):
    """The rates as people see them. With a `fallback`, a blank rate takes that one."""

    def __init__(
        self, data: Any, *, rates: Mapping[str, float], fallback: Mapping[str, float] | None = None, **kwargs: Any
    ) -> None:
        super().__init__(data, **kwargs)
        for kind in RATE_KINDS:
            field = NumberField(label=kind.label, help_text=kind.per, most=HIGHEST_RATE, large=kind.is_money)
            field.initial = kind.shown(rates.get(kind.name))
            if fallback is None:
                field.required = True
                field.error_messages["required"] = "Enter a rate. With 0, this costs nothing."
            else:
                field.widget.attrs["placeholder"] = write_number(
                    kind.shown(fallback[kind.name]) or 0, large=kind.is_money
                )
            self.fields[kind.name] = field

    def changed_rates(self) -> dict[str, float | None]:
        """Those that were typed over, as they are stored."""
        changed = [kind for kind in RATE_KINDS if kind.name in self.changed_data]
        return {kind.name: kind.stored(self.cleaned_data[kind.name]) for kind in changed}
