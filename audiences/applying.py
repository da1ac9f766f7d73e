"""Putting a forecast to use, overriding it, and going back to what was typed."""

from collections.abc import Collection, Mapping

from django.db import transaction

from accounts.audit import differences, record
from accounts.models import User
from audiences.comparison import Effect, effects
from audiences.models import Forecast
from audiences.risk import choose_risk
from core import formats
from core.errors import Refusal
from core.stale import Shown, require_unchanged
from inventory.audience_layers import AudienceLayers, Source, layers_of
from inventory.locking import lock_season, lock_show
from inventory.models import AppliedForecast, AudienceEstimate, Demographic, Show
from inventory.resolve import refresh_breaks
from jobs.attempts import Report, no_report

REPLACED = "A newer forecast has been made since you opened that page. Nothing is applied: look at this one first."


def effects_in_words(by_show: Mapping[Show, list[Effect]]) -> Shown:
    def in_words(effect: Effect) -> str:
        before, after = (formats.estimate(*pair) if pair else "none" for pair in (effect.before, effect.after))
        return f"{effect.forecast.demographic} from {before} to {after}"

    return {show.name: ", ".join(map(in_words, own)) for show, own in by_show.items()}


@transaction.atomic
def apply_forecast(
    forecast: Forecast,
    *,
    user: User | None,
    show_ids: Collection[int] | None = None,
    with_risk: bool = False,
    seen: str | None = None,
    report: Report = no_report,
) -> int:
    """For those shows, or all. Returns how many shows that was."""
    lock_season(forecast.season_id)
    if not Forecast.objects.filter(pk=forecast.pk).exists():
        raise Refusal(REPLACED)
    rows = forecast.rows.all() if show_ids is None else forecast.rows.filter(show__in=show_ids)
    shows = list(Show.objects.filter(pk__in=rows.values("show")))
    if seen is not None:
        require_unchanged(seen, effects_in_words(effects(forecast)), only=[show.name for show in shows])
    for done, show in enumerate(shows):
        report(f"Applying it to {show}", done / len(shows))
        before = _layers(show)
        new = {row.demographic.name: row.as_applied() for row in rows.filter(show=show).select_related("demographic")}
        for name, applied in new.items():
            earlier = before.forecasts.get(name)
            applied.replaced = earlier.replaced if earlier else before.typed_for(None).get(name)
        kept = before.with_forecasts(new).typed_for(None)
        show.estimates.filter(week=None).exclude(demographic__name__in=kept).delete()
        show.applied_forecasts.filter(demographic__name__in=new).delete()
        AppliedForecast.objects.bulk_create(new.values())
        _finish(show, before, "forecast.applied", user)
    if with_risk:
        choose_risk(forecast.season, forecast.risk, user=user)
    return len(shows)


@transaction.atomic
def set_overrides(show: Show, overrides: Mapping[Demographic, tuple[float, float] | None], *, user: User | None) -> int:
    """Figures for the whole show that no forecast replaces. None removes one. Returns how many changed."""
    show = lock_show(show)
    before, changed = _layers(show), 0
    for demographic, pair in overrides.items():
        name, usual = demographic.name, before.typed_for(None).get(demographic.name)
        stored = usual if before.source(name) is Source.OVERRIDE else None
        if stored == (pair and list(pair)):
            continue
        changed += 1
        if pair:
            show.applied_forecasts.get_or_create(demographic=demographic, defaults={"replaced": usual})
        if pair or before.forecast_average(name):
            _type_usual(show, demographic, pair)
        else:
            _go_back(show, before.forecasts[name])
    if changed:
        _finish(show, before, "forecast.overridden", user)
    return changed


@transaction.atomic
def withdraw_forecast(show: Show, *, user: User | None) -> None:
    """Put the show back on the figures that its forecast replaced. An override stays."""
    show = lock_show(show)
    before = _layers(show)
    for name, applied in before.forecasts.items():
        if before.source(name) is Source.OVERRIDE:
            show.applied_forecasts.filter(pk=applied.pk).update(made_at=None, figures={}, average=None)
        else:
            _go_back(show, applied)
    _finish(show, before, "forecast.withdrawn", user)


def _go_back(show: Show, applied: AppliedForecast) -> None:
    _type_usual(show, applied.demographic, applied.replaced)
    applied.delete()


def _type_usual(show: Show, demographic: Demographic, pair: tuple[float, float] | None) -> None:
    show.estimates.filter(demographic=demographic, week=None).delete()
    if pair:
        AudienceEstimate.objects.create(show=show, demographic=demographic, mean=pair[0], sd=pair[1])


def _layers(show: Show) -> AudienceLayers:
    return layers_of([show.pk])[show.pk]


def _finish(show: Show, before: AudienceLayers, action: str, user: User | None) -> None:
    refresh_breaks(show)
    record(user, action, show, changes=differences(_describe(before), _describe(_layers(show))))


def _describe(layers: AudienceLayers) -> dict[str, str]:
    usual = {name: layers.usual(name) for name in (*layers.typed_for(None), *layers.forecasts)}
    return {name: f"{formats.estimate(*pair)} ({layers.source(name).lower()})" for name, pair in usual.items() if pair}
