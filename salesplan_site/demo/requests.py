"""Enters each demo deal as a request, with a target and a budget that suit the inventory."""

from collections import defaultdict
from datetime import timedelta
from statistics import NormalDist
from typing import Any

from django.utils.text import slugify

from accounts.models import User
from engine.case import UNIT_SECONDS, Break
from inventory.case_breaks import case_breaks
from inventory.models import Season
from requests_app import figure_one
from requests_app.models import Request
from requests_app.services import save_request
from requests_app.terms import OptionTerms
from requests_app.typed import revise
from salesplan_site.demo.deals import AGENCIES, PRIME, Deal

FIGURE_ONE_ADS = 160


class RequestMaker:
    def __init__(self, season: Season) -> None:
        self.season = season
        self.shows = {show.name: show for show in season.shows.all()}
        self.breaks: dict[str, list[Break]] = defaultdict(list)
        for break_ in case_breaks(season):
            self.breaks[break_.place.show].append(break_)

    def terms(self, deal: Deal) -> dict[str, Any]:
        return self._heading(deal) | self._money(deal) | self._ads(deal) | self._weeks(deal) | self._options(deal)

    def enter(self, terms: dict[str, Any], owner: User, *, submit: bool = True) -> Request:
        return save_request(revise(self.season, terms, complete=submit), user=owner, submit=submit)

    def figure_one(self) -> dict[str, Any]:
        """The paper's sample request, on the season's first fourteen shows."""
        comments = "The weeks and shows of Figure 1 in Cosgun and Gultas (2016)."
        weeks = sorted(figure_one.WEEK_PERCENTS)
        deal = Deal("Figure One Foods", "Prime time plan", "Frozen food", "A18-49", FIGURE_ONE_ADS, weeks, 99)
        deal = deal._replace(dayparts=PRIME, comments=comments)
        shows = list(self.shows.values())
        goals = {
            "target": self._money(deal)["target"],
            "week_goals": figure_one.WEEK_PERCENTS,
            "show_goals": {shows[number - 1].pk: ads for number, ads in figure_one.SHOW_ADS.items()},
        }
        return self._heading(deal) | self._ads(deal) | goals

    def _heading(self, deal: Deal) -> dict[str, Any]:
        agency = AGENCIES[len(deal.client) % len(AGENCIES)]
        return {
            "client": deal.client,
            "product": deal.product,
            "category": deal.category,
            "competitors": deal.competitors,
            "agency": agency,
            "contact": "National TV desk",
            "phone": f"212-555-01{len(agency):02}",
            "email": f"tv@{slugify(agency)}.example",
            "demographic": deal.demographic,
            "service_level": deal.service_level / 100,
            "comments": deal.comments,
        }

    def _ads(self, deal: Deal) -> dict[str, Any]:
        # A single length can be asked for in whole ads, and a mix is easier in percentages.
        is_mix = len(deal.lengths) > 1
        return {
            "ad_count": deal.ads,
            "length_percents": deal.lengths,
            "dayparts": [daypart.value for daypart in deal.dayparts],
            "barred_shows": [self.shows[name].pk for name in deal.barred],
            "max_per_airing": deal.max_per_airing,
            "show_goal_unit": "percent" if is_mix else "units",
            "show_goals": {
                self.shows[name].pk: percent if is_mix else round(_units(deal) * percent / 100)
                for name, percent in deal.show_percents.items()
            },
        }

    def _weeks(self, deal: Deal) -> dict[str, Any]:
        first, last = deal.weeks[0], deal.weeks[-1]
        terms: dict[str, Any] = {
            "starts_on": self.season.date_of(first),
            "ends_on": self.season.date_of(last, 7),
            "hiatus": [week for week in range(first, last) if week not in deal.weeks],
        }
        if deal.pacing == "ads":
            each, extra = divmod(int(_units(deal)), len(deal.weeks))
            goals = {week: each + (index < extra) for index, week in enumerate(deal.weeks)}
            terms |= {"week_goal_unit": "units", "week_goals": goals}
        elif deal.pacing != "free":
            share = round(100 / len(deal.weeks), 2)
            terms |= {"week_basis": deal.pacing, "week_goals": dict.fromkeys(deal.weeks, share)}
        return terms

    def _options(self, deal: Deal) -> dict[str, Any]:
        options = [
            OptionTerms(
                quarter=quarter.number,
                cut_percent=25 if quarter.number == 2 else 50,
                expand_percent=15,
                deadline=quarter.first_day - timedelta(days=60),
            )
            for quarter in self.season.quarters()[1:]
            if deal.has_options and quarter.last_day <= self.season.date_of(deal.weeks[-1], 7)
        ]
        return {"options": options}

    def _money(self, deal: Deal) -> dict[str, Any]:
        """What the ads would reach and cost if those without a show goal were spread over the open breaks."""
        open_breaks = {
            name: [break_ for break_ in self.breaks[name] if break_.place.week in deal.weeks]
            for name, show in self.shows.items()
            if name not in deal.barred and (not deal.dayparts or show.daypart in deal.dayparts)
        }
        rest = [break_ for name, breaks in open_breaks.items() if name not in deal.show_percents for break_ in breaks]
        parts = [(percent, open_breaks[name]) for name, percent in deal.show_percents.items()]
        parts.append((100 - sum(deal.show_percents.values()), rest))
        z = NormalDist().inv_cdf(deal.service_level / 100)
        audience = price = 0.0
        for percent, breaks in parts:
            units_per_break = _units(deal) * percent / 100 / len(breaks)
            estimates = (break_.audience[deal.demographic] for break_ in breaks)
            audience += units_per_break * sum(mean - z * sd for mean, sd in estimates)
            price += units_per_break * sum(break_.price for break_ in breaks)
        budget = int(round(price * deal.ambition, -4))
        if not deal.guaranteed:
            return {"budget": budget, "no_guarantee": True}
        return {"budget": budget, "target": int(round(audience * deal.ambition, -5))}


def _units(deal: Deal) -> float:
    return deal.ads * sum(seconds * percent for seconds, percent in deal.lengths.items()) / 100 / UNIT_SECONDS
