"""How a season adds up the deviations of a request's ads: by estimated shares, or by the paper's rule."""

from collections.abc import Mapping
from typing import NamedTuple

from django.db import transaction

from accounts.audit import differences, record
from accounts.models import User
from audiences.models import Forecast
from core import formats
from core.stale import Shown
from inventory.locking import lock_season
from inventory.models import Season

LEVELS = {
    "season": "A weak season",
    "show": "A show that flops",
    "airing": "One bad night",
    "break": "One weak break",
}


class Share(NamedTuple):
    label: str
    share: float


def shares_in_words(risk: Mapping[str, float]) -> list[Share]:
    return [Share(label, risk[level]) for level, label in LEVELS.items() if risk.get(level)]


def risk_choices(season: Season, forecast: Forecast | None) -> dict[str, Mapping[str, float]]:
    return {"paper": {}, "own": season.risk} | ({"estimated": forecast.risk} if forecast else {})


def choices_in_words(choices: Mapping[str, Mapping[str, float]]) -> Shown:
    labels = {"own": "Risk in use", "estimated": "Estimated risk"}
    return {label: _in_words(choices[choice]) for choice, label in labels.items() if choice in choices}


@transaction.atomic
def choose_risk(season: Season, risk: Mapping[str, float], *, user: User | None) -> None:
    """No shares at all mean the paper's rule."""
    stored = lock_season(season.pk)
    season.risk = dict(risk)
    season.save(update_fields=["risk"])
    if changes := differences({"Risk": _in_words(stored.risk)}, {"Risk": _in_words(risk)}):
        record(user, "risk.changed", season, changes=changes)


def _in_words(risk: Mapping[str, float]) -> str:
    shares = ", ".join(f"{level} {formats.percent(risk[level])}" for level in LEVELS if level in risk)
    return shares or "The paper's rule"
