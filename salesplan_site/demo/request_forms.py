"""Fills in the request form for each demo deal, with a target and a budget that suit the inventory."""

from collections import defaultdict
from datetime import timedelta
from statistics import NormalDist
from typing import Any

from django.utils.text import slugify

from engine.case import UNIT_SECONDS, Break
from inventory.case_breaks import case_breaks
from inventory.models import Season
from requests_app import figure_one
from salesplan_site.demo.deals import AGENCIES, PRIME, Deal

FIGURE_ONE_ADS = 160


class FormFiller:
    def __init__(self, season: Season) -> None:
        self.season = season
        self.shows = {show.name: show for show in season.shows.all()}
        self.breaks: dict[str, list[Break]] = defaultdict(list)
        for break_ in case_breaks(season):
            self.breaks[break_.place.show].append(break_)

    def fields(self, deal: Deal) -> dict[str, Any]:
        return self._heading(deal) | self._money(deal) | self._ads(deal) | self._weeks(deal) | self._options(deal)

    def figure_one(self) -> dict[str, Any]:
        """The paper's sample request, on the season's first fourteen shows."""
        comments = "The weeks and shows of Figure 1 in Cosgun and Gultas (2016)."
        weeks = sorted(figure_one.WEEK_PERCENTS)
        deal = Deal("Figure One Foods", "Prime time plan", "Frozen food", "A18-49", FIGURE_ONE_ADS, weeks, 99)
        deal = deal._replace(dayparts=PRIME, comments=comments)
        shows = list(self.shows.values())
        return (
            self._heading(deal)
            | self._ads(deal)
            | {"target": self._money(deal)["target"]}
            | {f"week_{week}": percent for week, percent in figure_one.WEEK_PERCENTS.items()}
            | {f"show_{shows[number - 1].pk}": ads for number, ads in figure_one.SHOW_ADS.items()}
        )

    def _heading(self, deal: Deal) -> dict[str, Any]:
        agency = AGENCIES[len(deal.client) % len(AGENCIES)]
        return {
            "client": deal.client,
            "product": deal.product,
            "category": deal.category,
            "competitors": "\n".join(deal.competitors),
            "agency": agency,
            "contact": "National TV desk",
            "phone": f"212-555-01{len(agency):02}",
            "email": f"tv@{slugify(agency)}.example",
            "demographic": deal.demographic,
            "service_level": deal.service_level,
            "comments": deal.comments,
        }

    def _ads(self, deal: Deal) -> dict[str, Any]:
        fields: dict[str, Any] = {
            "ad_count": deal.ads,
            "dayparts": list(deal.dayparts),
            "barred": [self.shows[name].pk for name in deal.barred],
            "max_per_airing": deal.max_per_airing,
        }
        for row, (seconds, percent) in enumerate(deal.lengths.items(), 1):
            fields |= {f"length_seconds_{row}": seconds, f"length_amount_{row}": percent}
        # A single length can be asked for in whole ads, and a mix is easier in percentages.
        if len(deal.lengths) > 1:
            fields["show_goal_unit"] = "percent"
        for name, percent in deal.show_percents.items():
            goal = percent if len(deal.lengths) > 1 else round(_units(deal) * percent / 100)
            fields[f"show_{self.shows[name].pk}"] = goal
        return fields

    def _weeks(self, deal: Deal) -> dict[str, Any]:
        first, last = deal.weeks[0], deal.weeks[-1]
        fields: dict[str, Any] = {
            "starts_on": self.season.date_of(first),
            "ends_on": self.season.date_of(last, 7),
            "hiatus": [week for week in range(first, last) if week not in deal.weeks],
        }
        if deal.pacing == "ads":
            each, extra = divmod(int(_units(deal)), len(deal.weeks))
            fields["week_goal_unit"] = "units"
            fields |= {f"week_{week}": each + (index < extra) for index, week in enumerate(deal.weeks)}
        elif deal.pacing != "free":
            fields["week_basis"] = deal.pacing
            fields |= {f"week_{week}": round(100 / len(deal.weeks), 2) for week in deal.weeks}
        return fields

    def _options(self, deal: Deal) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for quarter in self.season.quarters()[1:] if deal.has_options else ():
            if quarter.last_day <= self.season.date_of(deal.weeks[-1], 7):
                fields[f"option_cut_{quarter.number}"] = 25 if quarter.number == 2 else 50
                fields[f"option_expand_{quarter.number}"] = 15
                fields[f"option_deadline_{quarter.number}"] = quarter.first_day - timedelta(days=60)
        return fields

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
            return {"budget": budget, "no_guarantee": "on"}
        return {"budget": budget, "target": int(round(audience * deal.ambition, -5))}


def _units(deal: Deal) -> float:
    return deal.ads * sum(seconds * percent for seconds, percent in deal.lengths.items()) / 100 / UNIT_SECONDS
