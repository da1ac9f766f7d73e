"""Builds a request from the form's fields, and checks the rules that span several of them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from core import formats
from engine.quoting.suggest import split_ads
from engine.wording import counted, figure
from inventory.models import Show
from requests_app import goals
from requests_app.form_data import PLAIN_FIELDS
from requests_app.limits import MOST_ADS, MOST_AMOUNT
from requests_app.models import Agency, Category, Client, GoalUnit, Option, Request
from requests_app.names import find_or_new
from requests_app.suggestion import suggest
from requests_app.typed import TypedRequest
from requests_app.versions import long_date
from spelling.names import name_key


class FormReader:
    """Fills `request` from the fields that could be read, so that even a faulty form has a request to look at.

    `refuse(field, message)` reports a fault. `complete` asks for all that a submitted request needs.
    """

    def __init__(
        self,
        request: Request,
        values: Mapping[str, Any],
        *,
        shows: Sequence[Show],
        complete: bool,
        unreadable: set[str],
        refuse: Callable[[str, str], None],
    ) -> None:
        self.request, self.values, self.shows = request, dict(values), shows
        self.complete, self.faulty, self._refuse = complete, set(unreadable), refuse
        self.suggested = False

    def refuse(self, field: str, message: str) -> None:
        if field not in self.faulty:
            self.faulty.add(field)
            self._refuse(field, message)

    def read(self, length_rows: range, exercised: Mapping[int, Option]) -> TypedRequest:
        for name in PLAIN_FIELDS:
            if name in self.values:
                setattr(self.request, name, self.values[name])
        competitors = self._names()
        self._dates()
        self._money()
        self._lengths(length_rows)
        self._weeks()
        self._shows()
        if self.complete:
            self._require_ads()
        self._total("week_goal_unit", "week", self.request.week_goals)
        self._total("show_goal_unit", "show", self.request.show_goals)
        return TypedRequest(self.request, competitors, self._options(exercised))

    def _names(self) -> list[Client]:
        request, values = self.request, self.values
        request.client, *competitors = find_or_new(Client, [values.get("client", ""), *values.get("competitors", [])])
        request.agency = find_or_new(Agency, [values["agency"]])[0] if values.get("agency") else None
        request.category = find_or_new(Category, [values["category"]])[0] if values.get("category") else None
        request.demographic = values.get("demographic")
        if "owner" in values:
            request.owner = values["owner"]
        if any(name_key(rival.name) == name_key(request.client.name) for rival in competitors):
            self.refuse("competitors", "A client is not its own competitor. A category keeps its products apart.")
        return competitors

    def _dates(self) -> None:
        first, last, season = self.request.starts_on, self.request.ends_on, self.request.season
        if first and first > season.last_day:
            self.refuse("starts_on", f"The season ends on {long_date(season.last_day)}.")
        if last and last < season.first_monday:
            self.refuse("ends_on", f"The season starts on {long_date(season.first_monday)}.")
        if first and last and last < first:
            self.refuse("ends_on", "The last day is before the first.")
        # A slip in the year, such as 9027, would otherwise reach the engine as a week in the thousands.
        if last and (last - season.last_day).days > 366:
            self.refuse("ends_on", f"Check the year: the season ends on {long_date(season.last_day)}.")

    def _money(self) -> None:
        request = self.request
        budget, cpm, target, level = (self.values.get(name) for name in ("budget", "cpm", "target", "service_level"))
        if request.no_guarantee:
            target = level = None
        elif budget and cpm and target:
            implied = 1000 * budget / target
            if not math.isclose(cpm, implied, rel_tol=0.001 + 1 / target, abs_tol=0.006):
                self.refuse("cpm", f"This budget and target make a CPM of {implied:,.2f}. Clear one of the three.")
        elif budget and cpm:
            target = max(round(1000 * budget / cpm), 1)
        elif cpm and target:
            budget = max(round(cpm * target / 1000, 2), 0.01)
        elif cpm and not self.faulty & {"budget", "target"}:
            self.refuse("cpm", "A CPM needs a budget or a target audience beside it.")
        if max(budget or 0, target or 0) > MOST_AMOUNT:
            made = "budget" if self.values.get("target") else "target"
            self.refuse("cpm", f"This CPM makes a {made} above the limit of {MOST_AMOUNT:,.0f}.")
            budget, target = self.values.get("budget"), self.values.get("target")
        request.budget, request.target = budget, target
        request.service_level = round(level / 100, 12) if level else None
        if not self.complete or self.faulty & {"budget", "cpm", "target"}:
            return
        if not target and not request.no_guarantee:
            self.refuse("target", "Give a target, or a budget and a CPM, or tick “No guarantee”.")
        if target and not level:
            self.refuse("service_level", "Say how sure the guarantee must be, such as 95.")
        if request.week_basis == "audience" and not target:
            self.refuse("week_basis", "Weighting by audience needs a target audience.")
        if request.week_basis == "spend" and not budget:
            self.refuse("week_basis", "Weighting by spend needs a budget.")

    def _lengths(self, rows: range) -> None:
        by_count = self.values.get("length_unit") == "count"
        mix: dict[int, float] = {}
        for row in rows:
            seconds_field, amount_field = f"length_seconds_{row}", f"length_amount_{row}"
            seconds, amount = self.values.get(seconds_field), self.values.get(amount_field)
            if not amount:
                continue
            if not seconds:
                self.refuse(seconds_field, "Give the length in seconds.")
            elif seconds in mix:
                self.refuse(seconds_field, f"{seconds} seconds is listed twice.")
            elif by_count and not amount.is_integer():
                self.refuse(amount_field, "A count must be a whole number.")
            else:
                mix[seconds] = amount
        mix, total = dict(sorted(mix.items())), math.fsum(mix.values())
        if not any(name.startswith("length_") for name in self.faulty):
            if not mix and (self.complete or not by_count):
                self.refuse("length_unit", "Give at least one length, and how many of the ads have it.")
            elif by_count and total > MOST_ADS:
                self.refuse("length_unit", f"The counts add up to {total:,.0f} ads, and the limit is {MOST_ADS:,}.")
            # Three thirds typed as 33 make 99, and unlike a goal a mix can leave nothing over.
            elif not by_count and not 99 <= round(total, 6) <= goals.FULL_TO:
                self.refuse("length_unit", f"The lengths add up to {figure(total)}%, not 100%.")
        self.request.length_percents = {} if by_count else {str(seconds): share for seconds, share in mix.items()}
        count = self.values.get("ad_count") or 0
        self._order({seconds: int(ads) for seconds, ads in mix.items()} if by_count else split_ads(count, mix))

    def _order(self, ads: Mapping[int, int]) -> None:
        self.request.ads = {str(seconds): count for seconds, count in ads.items()}

    def _require_ads(self) -> None:
        request = self.request
        if request.ads or self.faulty - {"client", "email"}:
            return
        if not request.target and not request.budget:
            self.refuse("ad_count", "Give the number of ads, or a budget to suggest it from.")
        elif suggestion := suggest(request, self.shows):
            self._order(suggestion.ads)
            self.suggested = True
        else:
            self.refuse("ad_count", "The open breaks suggest no number of ads for these terms. Type one.")

    def _grid(self, kind: str, keys: Sequence[int]) -> dict[str, float]:
        return {str(key): goal for key in keys if (goal := self.values.get(f"{kind}_{key}")) is not None}

    def _weeks(self) -> None:
        request, weeks = self.request, self.request.season.week_numbers
        hiatus = sorted(set(self.values.get("hiatus", [])))
        if hiatus != request.hiatus_weeks:
            request.weeks = [week for week in weeks if week not in hiatus] if hiatus else None
        request.week_goals = self._grid("week", weeks)
        if self.faulty & {"starts_on", "ends_on"}:
            return
        for week in (week for week in weeks if request.week_goals.get(str(week))):
            if week in hiatus:
                self.refuse(f"week_{week}", "A hiatus week takes no ads.")
            elif not request.dates_reach(week):
                self.refuse(f"week_{week}", "This week is outside the dates.")
        if self.complete and not any(request.dates_reach(week) and week not in hiatus for week in weeks):
            self.refuse("hiatus", "Every week within the dates is a hiatus.")

    def _shows(self) -> None:
        request = self.request
        request.barred_shows = sorted(set(self.values.get("barred", [])))
        request.show_goals = self._grid("show", [show.pk for show in self.shows])
        for show in (show for show in self.shows if request.show_goals.get(str(show.pk))):
            if show.pk in request.barred_shows:
                self.refuse(f"show_{show.pk}", "A barred show takes no ads.")
            elif not request.wants_daypart(show.daypart):
                self.refuse(f"show_{show.pk}", f"{show.get_daypart_display()} is not among the dayparts.")
        is_open = (show.pk not in request.barred_shows and request.wants_daypart(show.daypart) for show in self.shows)
        if self.complete and self.shows and not any(is_open):
            self.refuse("barred", "Every show is barred or outside the dayparts.")

    def _total(self, field: str, kind: str, typed: Mapping[str, float]) -> None:
        total, units, noun = math.fsum(typed.values()), self.request.units, self.request.unit_noun
        if getattr(self.request, field) == GoalUnit.PERCENT:
            if goals.is_too_much(total):
                self.refuse(field, f"The {kind}s add up to {figure(total)}%, which is more than rounding explains.")
        elif units and goals.is_too_much(100 * total / units):
            self.refuse(field, f"The {kind}s add up to {counted(total, noun)}, but only {figure(units)} are ordered.")

    def _options(self, exercised: Mapping[int, Option]) -> list[Option]:
        options = []
        for quarter in self.request.season.quarters():
            number = quarter.number
            names = [f"option_{part}_{number}" for part in ("cut", "expand", "deadline")]
            cut, expand, deadline = (self.values.get(name) or None for name in names)
            if number in exercised:
                options.append(exercised[number])
            elif self.faulty.intersection(names) or not (cut or expand or deadline):
                continue
            elif not deadline:
                self.refuse(names[2], "Say until when the client may choose.")
            elif not (cut or expand):
                self.refuse(names[0], "Give a percentage, or clear the date.")
            elif deadline > quarter.last_day:
                self.refuse(names[2], f"{quarter} is over on {formats.short_date(quarter.last_day)}.")
            else:
                options.append(Option(quarter=number, cut_percent=cut, expand_percent=expand, deadline=deadline))
        return options
