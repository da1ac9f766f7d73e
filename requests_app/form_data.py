"""What the request form's fields hold for a new request, and for a stored one."""

from typing import Any

from django.utils import timezone

from engine.case import UNIT_SECONDS
from inventory.models import Season
from requests_app.models import GoalUnit, WeekBasis
from requests_app.typed import TypedRequest

DEFAULT_SERVICE_LEVEL = 95

# These have one name and one meaning in the form and in the model.
PLAIN_FIELDS = (
    *("product", "contact", "phone", "email", "requested_on", "comments", "starts_on", "ends_on", "no_guarantee"),
    *("week_goal_unit", "week_basis", "blank_weeks_open", "show_goal_unit", "dayparts", "max_per_airing"),
)


def blank_data(season: Season) -> dict[str, Any]:
    return {
        "requested_on": timezone.localdate(),
        "demographic": season.demographics.values_list("name", flat=True).first(),
        "service_level": DEFAULT_SERVICE_LEVEL,
        "length_unit": "percent",
        "length_seconds_1": UNIT_SECONDS,
        "length_amount_1": 100,
        "week_goal_unit": GoalUnit.PERCENT,
        "week_basis": WeekBasis.ADS,
        "show_goal_unit": GoalUnit.UNITS,
    }


def stored_data(typed: TypedRequest) -> dict[str, Any]:
    request = typed.request
    data = {name: getattr(request, name) for name in PLAIN_FIELDS}
    data |= {name: str(getattr(request, name) or "") for name in ("client", "agency", "category", "demographic")}
    data |= {
        "owner": request.owner_id,
        "competitors": "\n".join(client.name for client in typed.competitors),
        "budget": request.budget,
        "target": request.target,
        "cpm": round(request.cpm or 0, 2) or None,
        "service_level": round(100 * request.service_level, 10) if request.service_level else DEFAULT_SERVICE_LEVEL,
        "ad_count": request.ad_count or None,
        "length_unit": "percent" if request.length_percents else "count",
        "hiatus": request.hiatus_weeks,
        "barred": request.barred_shows,
    }
    lengths = sorted((int(seconds), amount) for seconds, amount in (request.length_percents or request.ads).items())
    for row, (seconds, amount) in enumerate(lengths, 1):
        data |= {f"length_seconds_{row}": seconds, f"length_amount_{row}": amount}
    data |= {f"week_{week}": goal for week, goal in request.week_goals.items()}
    data |= {f"show_{show}": goal for show, goal in request.show_goals.items()}
    for option in typed.options:
        data |= {
            f"option_cut_{option.quarter}": option.cut_percent,
            f"option_expand_{option.quarter}": option.expand_percent,
            f"option_deadline_{option.quarter}": option.deadline,
        }
    return data
