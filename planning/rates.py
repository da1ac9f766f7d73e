"""Penalty rates: a season's, and each client's over them."""

from collections.abc import Mapping
from dataclasses import asdict
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum

from accounts import audit
from accounts.models import User
from core import formats
from engine.case import Rates
from engine.model.cost_terms import RATE_NAMES, RATES, Rate
from inventory.locking import lock_season
from inventory.models import Season
from planning.models import ClientRates, SeasonRates
from requests_app.models import Client

PAPER_RATES = Rates(
    audience_short=2.5, audience_over=2.45, week_short=1500, week_over=1400, show_short=2000, show_over=1900
)
OUT_OF_SCALE = 10  # times the price of a viewer


class RateKind(Rate):
    """Converts a rate between how it is stored and how it is shown."""

    def shown(self, stored: float | None) -> float | None:
        return None if stored is None else float(Decimal(repr(stored)) * self.scale)

    def stored(self, shown: float | None) -> float | None:
        return None if shown is None else float(Decimal(repr(shown)) / self.scale)


RATE_KINDS = tuple(RateKind(*rate) for rate in RATES)


def start_rates(*, instance: Season, created: bool, raw: bool, **_: object) -> None:
    """A new season starts from the last one's rates, and the first from the paper's."""
    if created and not raw:
        last = SeasonRates.objects.order_by("-season_id").values(*RATE_NAMES).first()
        SeasonRates.objects.create(season=instance, **(last or asdict(PAPER_RATES)))


def season_rates(season: Season) -> Rates:
    return Rates(**SeasonRates.objects.values(*RATE_NAMES).get(season=season))


def rates_caution(season: Season) -> str:
    """Says so if the season still has the paper's audience rate, and its deals are on another scale."""
    rate = season_rates(season).audience_short
    if rate != PAPER_RATES.audience_short:
        return ""
    priced = season.requests.submitted().filter(budget__gt=0, target__gt=0)
    money, viewers = priced.aggregate(Sum("budget"), Sum("target")).values()
    if not viewers or rate < OUT_OF_SCALE * float(money) / viewers:
        return ""
    shortfall = formats.money(1000 * rate, season.currency)
    cpm = formats.money_exact(1000 * float(money) / viewers, season.currency)
    return f"A thousand viewers short costs {shortfall}, the starting rate, while the requests' CPM is {cpm}."


def client_overrides(season: Season) -> dict[int, dict[str, float]]:
    """For each client's id, the rates that replace the season's."""
    return {
        row["client"]: {name: row[name] for name in RATE_NAMES if row[name] is not None}
        for row in ClientRates.objects.filter(season=season).order_by("client_id").values("client", *RATE_NAMES)
    }


@transaction.atomic
def set_season_rates(season: Season, values: Mapping[str, float | None], user: User | None) -> None:
    """Change the rates that `values` names. They are as the engine has them: audience rates are per viewer."""
    rates = lock_season(season.pk).rates
    if changes := _apply(rates, values):
        rates.save()
        audit.record(user, "rates.changed", rates, changes=changes)


@transaction.atomic
def set_client_rates(season: Season, client: Client, values: Mapping[str, float | None], user: User | None) -> None:
    """As `set_season_rates`. None hands a rate back to the season."""
    subject = lock_season(season.pk).rates  # so one history covers the season's rates
    rates, _ = ClientRates.objects.get_or_create(season=season, client=client)
    if changes := _apply(rates, values, prefix=f"{client}: "):
        rates.save()
        audit.record(user, "client_rates.changed", subject, changes=changes)
    if all(getattr(rates, name) is None for name in RATE_NAMES):
        rates.delete()


def _apply(rates: SeasonRates | ClientRates, values: Mapping[str, float | None], prefix: str = "") -> audit.Changes:
    kinds = {kind.name: kind for kind in RATE_KINDS}
    changes = {}
    for name, new in values.items():
        kind, old = kinds[name], getattr(rates, name)
        if new != old:
            setattr(rates, name, new)
            changes[f"{prefix}{kind.label}, {kind.per}"] = (_in_words(kind, old), _in_words(kind, new))
    return changes


def _in_words(kind: RateKind, stored: float | None) -> str:
    return "the season's" if stored is None else formats.number(kind.shown(stored), 6)
