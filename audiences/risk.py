"""How a season adds up the deviations of a request's ads: by estimated shares, or by the paper's rule."""

from collections.abc import Mapping
from typing import NamedTuple

from django.db import transaction

from accounts.audit import differences, record
from accounts.models import User
from core import formats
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


@transaction.atomic
def choose_risk(season: Season, risk: Mapping[str, float], *, user: User | None) -> None:
    """No shares at all mean the paper's rule."""
    stored = Season.objects.select_for_update().get(pk=season.pk)
    season.risk = dict(risk)
    season.save(update_fields=["risk"])
    if changes := differences(_describe(stored), _describe(season)):
        record(user, "risk.changed", season, changes=changes)


def _describe(season: Season) -> dict[str, str]:
    shares = ", ".join(f"{level} {formats.percent(season.risk[level])}" for level in LEVELS if level in season.risk)
    return {"Risk": shares or "The paper's rule"}
