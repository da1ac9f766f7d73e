"""The rules that a request's terms must meet, wherever they come from."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils import timezone

from accounts.models import User
from accounts.permissions import Permission
from core import formats
from core.numbers import write_number
from engine.support.wording import counted, figure
from inventory.models import Daypart, Season, Show
from requests_app import goals
from requests_app.errors import Fault, Path
from requests_app.limits import MOST_ADS, MOST_COMPETITORS, MOST_SECONDS
from requests_app.models import Request
from requests_app.terms import TERMS, GoalUnit, RequestTerms, Term, WeekBasis
from requests_app.versions import long_date
from spelling.names import name_key

MONEY = ("budget", "cpm", "target")
LENGTHS = ("ads", "length_percents")
_SECONDS = Term("Length", 1, MOST_SECONDS)
_OPTION_LIMITS = {"cut_percent": Term("Cut-back", most=100), "expand_percent": Term("Expansion", most=500)}


class Validator:
    """Collects at most one fault for each path, and skips the rules that depend on a faulty term.

    `complete` asks for all that a submitted request needs. A draft needs only its client.
    `unreadable` are the paths whose text the caller could not read, and has reported itself.
    """

    def __init__(self, season: Season, *, complete: bool, unreadable: Iterable[Path] = ()) -> None:
        self.season, self.complete = season, complete
        self.faults: list[Fault] = []
        self._faulty = set(unreadable)

    @cached_property
    def shows(self) -> list[Show]:
        return list(self.season.shows.all())

    def refuse(self, path: str | Path, code: str, message: str) -> None:
        path = (path,) if isinstance(path, str) else path
        if path not in self._faulty:
            self._faulty.add(path)
            self.faults.append(Fault(path, code, message))

    def is_sound(self, *names: str) -> bool:
        return not any(path[0] in names for path in self._faulty)

    def within_limits(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values by term, without the numbers and texts that break their limits, which are refused."""
        kept = {}
        for name, value in values.items():
            term = TERMS[name]
            if isinstance(value, dict):
                keys = [
                    key for key in value if name not in LENGTHS or self._fits((name, key, "seconds"), key, _SECONDS)
                ]
                kept[name] = {key: value[key] for key in keys if self._fits((name, key), value[key], term)}
            elif all(self._fits((name,), each, term) for each in (value if name == "competitors" else [value])):
                kept[name] = value
        return kept

    def check(self, terms: RequestTerms) -> None:
        """Apply the rules that span several terms, or that depend on the season."""
        for rule in (self._names, self._dates, self._money, self._lengths, self._weeks, self._shows, self._options):
            rule(terms)

    def check_change(self, terms: RequestTerms, stored: Request | None, user: User | None) -> None:
        """Once a request has been submitted, only a manager can change or remove an option that has lapsed."""
        if not stored or not stored.version or not user or user.can(Permission.MANAGE_REQUESTS):
            return
        for option in stored.options.all():
            if option.has_lapsed(timezone.localdate()) and option.terms not in terms.options:
                text = f"This option lapsed on {long_date(option.deadline)}. Only a manager can change it."
                self.refuse(("options", option.quarter, "deadline"), "lapsed", text)

    def lacks_only_ads(self, terms: RequestTerms) -> bool:
        return self.complete and not terms.ads and all(path[0] in ("client", "email") for path in self._faulty)

    def check_ads(self, terms: RequestTerms) -> None:
        """Apply the rules about the number of ads. They come last, as it may be suggested from the other terms."""
        if self.lacks_only_ads(terms):
            self.refuse("ad_count", "required", "Give the number of ads, or a budget to suggest it from.")
        for kind, typed in (("week", terms.week_goals), ("show", terms.show_goals)):
            total, unit = math.fsum(typed.values()), f"{kind}_goal_unit"
            if getattr(terms, unit) == GoalUnit.PERCENT:
                if goals.is_too_much(total):
                    said = f"{figure(total)}%, which is more than rounding explains"
                    self.refuse(unit, "total", f"The {kind}s add up to {said}.")
            elif terms.units and goals.is_too_much(100 * total / terms.units):
                said = f"{counted(total, terms.unit_noun)}, but only {figure(terms.units)} are ordered"
                self.refuse(unit, "total", f"The {kind}s add up to {said}.")

    def _fits(self, path: Path, value: object, term: Term) -> bool:
        def written(limit: float) -> str:
            return formats.percent(limit, 3) if term.is_share else write_number(limit, large=limit >= 1000)

        is_number = isinstance(value, int | float | Decimal) and not isinstance(value, bool)
        number = Decimal(str(value)) if is_number else None
        if isinstance(value, str) and len(value) > term.longest:
            self.refuse(path, "too_long", f"This has {len(value):,} characters, and the limit is {term.longest:,}.")
        elif isinstance(value, str) and "\0" in value:
            self.refuse(path, "invalid", "Null characters are not allowed.")
        elif number is not None and (number.is_nan() or number < Decimal(str(term.least))):
            self.refuse(path, "too_small", f"This must be at least {written(term.least)}.")
        elif number is not None and number > Decimal(str(term.most)):
            self.refuse(path, "too_large", f"This must be at most {written(term.most)}.")
        else:
            return True
        return False

    def _names(self, terms: RequestTerms) -> None:
        if not terms.client:
            self.refuse("client", "required", "Name the client.")
        if terms.email:
            try:
                validate_email(terms.email)
            except ValidationError as error:
                self.refuse("email", "invalid", error.messages[0])
        if (count := len(terms.competitors)) > MOST_COMPETITORS:
            text = f"Name at most {MOST_COMPETITORS}, not {count:,}. A category can keep more apart."
            self.refuse("competitors", "too_many", text)
        if name_key(terms.client) in map(name_key, terms.competitors):
            text = "A client is not its own competitor. A category keeps its products apart."
            self.refuse("competitors", "own_competitor", text)
        if not terms.demographic:
            if self.complete:
                self.refuse("demographic", "required", "Choose the viewers who count.")
        elif terms.demographic not in map(str, self.season.demographics.all()):
            self.refuse("demographic", "unknown", "This is not a demographic of this season.")

    def _dates(self, terms: RequestTerms) -> None:
        first, last, season = terms.starts_on, terms.ends_on, self.season
        if first and first > season.last_day:
            self.refuse("starts_on", "outside_season", f"The season ends on {long_date(season.last_day)}.")
        if last and last < season.first_monday:
            self.refuse("ends_on", "outside_season", f"The season starts on {long_date(season.first_monday)}.")
        if first and last and last < first:
            self.refuse("ends_on", "before_start", "The last day is before the first.")
        # A slip in the year, such as 9027, would otherwise reach the engine as a week in the thousands.
        if last and (last - season.last_day).days > 366:
            text = f"Check the year: the season ends on {long_date(season.last_day)}."
            self.refuse("ends_on", "outside_season", text)

    def _money(self, terms: RequestTerms) -> None:
        if not self.complete or not self.is_sound(*MONEY):
            return
        if not terms.target and not terms.no_guarantee:
            self.refuse("target", "required", "Give a target, or a budget and a CPM, or tick “No guarantee”.")
        if terms.target and not terms.service_level:
            self.refuse("service_level", "required", "Say how sure the guarantee must be, such as 95.")
        if terms.week_basis == WeekBasis.AUDIENCE and not terms.target:
            self.refuse("week_basis", "needs_target", "Weighting by audience needs a target audience.")
        if terms.week_basis == WeekBasis.SPEND and not terms.budget:
            self.refuse("week_basis", "needs_budget", "Weighting by spend needs a budget.")

    def _lengths(self, terms: RequestTerms) -> None:
        if not self.is_sound(*LENGTHS):
            return
        total = math.fsum(terms.length_percents.values())
        if terms.length_percents:
            # Three thirds typed as 33 make 99, and unlike a goal a mix can leave nothing over.
            if not 99 <= round(total, 6) <= goals.FULL_TO:
                self.refuse("length_percents", "total", f"The lengths add up to {figure(total)}%, not 100%.")
        elif terms.ad_count > MOST_ADS:
            text = f"The counts add up to {terms.ad_count:,} ads, and the limit is {MOST_ADS:,}."
            self.refuse("ads", "too_large", text)
        elif self.complete and not terms.ad_count:
            self.require_lengths()

    def require_lengths(self) -> None:
        self.refuse("length_percents", "required", "Give at least one length, and how many of the ads have it.")

    def _weeks(self, terms: RequestTerms) -> None:
        if not self.is_sound("starts_on", "ends_on"):
            return
        season, hiatus = self.season, terms.hiatus_weeks(self.season)
        for week, goal in terms.week_goals.items():
            if week not in season.week_numbers:
                self.refuse(("week_goals", week), "unknown", f"The season has weeks 1 to {season.weeks}.")
            elif goal and week in hiatus:
                self.refuse(("week_goals", week), "closed", "A hiatus week takes no ads.")
            elif goal and not terms.in_flight(season, week):
                self.refuse(("week_goals", week), "closed", "This week is outside the dates.")
        on_air = (terms.in_flight(season, week) and week not in hiatus for week in season.week_numbers)
        if self.complete and not any(on_air):
            self.refuse("hiatus", "all_closed", "Every week within the dates is a hiatus.")

    def _shows(self, terms: RequestTerms) -> None:
        for name in ("show_goals", "barred_shows"):
            if set(getattr(terms, name)) - {show.pk for show in self.shows}:
                self.refuse(name, "unknown", "This names a show that the season does not have.")
        if not set(terms.dayparts) <= set(Daypart.values):
            self.refuse("dayparts", "unknown", f"The dayparts are {', '.join(Daypart.values)}.")
        for show in (show for show in self.shows if terms.show_goals.get(show.pk)):
            if show.pk in terms.barred_shows:
                self.refuse(("show_goals", show.pk), "closed", "A barred show takes no ads.")
            elif not terms.may_air_in(show):
                text = f"{show.get_daypart_display()} is not among the dayparts."
                self.refuse(("show_goals", show.pk), "closed", text)
        if self.complete and self.shows and not any(map(terms.may_air_in, self.shows)):
            self.refuse("barred_shows", "all_closed", "Every show is barred or outside the dayparts.")

    def _options(self, terms: RequestTerms) -> None:
        quarters = {quarter.number: quarter for quarter in self.season.quarters()} if terms.options else {}
        for option in terms.options:
            at, quarter = ("options", option.quarter), quarters.pop(option.quarter, None)
            fits = [self._fits((*at, part), getattr(option, part), limit) for part, limit in _OPTION_LIMITS.items()]
            if option.exercised_percent is not None or not all(fits) or any(path[:2] == at for path in self._faulty):
                continue
            if quarter is None:
                self.refuse(at, "unknown", f"Q{option.quarter} has two options, or is not a quarter of the season.")
            elif not option.deadline:
                self.refuse((*at, "deadline"), "required", "Say until when the client may choose.")
            elif not (option.cut_percent or option.expand_percent):
                self.refuse((*at, "cut_percent"), "required", "Give a percentage, or clear the date.")
            elif option.deadline > quarter.last_day:
                text = f"{quarter} is over on {formats.short_date(quarter.last_day)}."
                self.refuse((*at, "deadline"), "after_quarter", text)


def find_faults(
    terms: RequestTerms, season: Season, *, stored: Request | None, complete: bool, user: User | None
) -> list[Fault]:
    validator = Validator(season, complete=complete)
    terms = RequestTerms(**validator.within_limits(vars(terms)))
    validator.check_change(terms, stored, user)
    validator.check(terms)
    validator.check_ads(terms)
    return validator.faults
