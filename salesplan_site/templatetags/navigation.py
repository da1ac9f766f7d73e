"""The top bar."""

from typing import Any, NamedTuple

from django import template
from django.urls import ResolverMatch, reverse

from accounts.models import Role
from accounts.roles import signed_in_user
from inventory.current import current_season
from inventory.models import Season

register = template.Library()


class Section(NamedTuple):
    label: str
    icon: str
    route: str
    role: Role = Role.SALES
    per_season: bool = True

    def url(self, season: Season | None) -> str:
        return reverse(self.route, args=[season.pk] if season and self.per_season else [])


HOME = Section("Home", "home", "season_home")
REQUESTS = Section("Requests", "list", "requests_app:list")
PLANS = Section("Plans", "chart", "planning:plans")
INVENTORY = Section("Inventory", "grid", "inventory:grid")
RATE_CARD = Section("Rate card", "tag", "inventory:rate_card")
PENALTIES = Section("Penalties", "sliders", "planning:rates", Role.ADMIN)
USERS = Section("Users", "users", "accounts:users", Role.ADMIN, per_season=False)
SECTIONS = (HOME, REQUESTS, PLANS, INVENTORY, RATE_CARD, PENALTIES, USERS)


@register.inclusion_tag("partials/navigation.html", takes_context=True)
def navigation(context: template.RequestContext) -> dict[str, Any]:
    """Links within the season that the page is about, or else the one last visited."""
    request = context.request
    user = signed_in_user(request)
    season = context.get("season")
    if not (isinstance(season, Season) and season.pk):
        season = current_season(request)
    here = _section_of(request.resolver_match)
    after_switching = here if here and here.per_season and user.has_role(here.role) else HOME
    return {
        "user": user,
        "season": season,
        "seasons": [(other, after_switching.url(other)) for other in Season.objects.all()],
        "links": [
            {"label": section.label, "icon": section.icon, "url": section.url(season), "current": section == here}
            for section in SECTIONS
            if user.has_role(section.role) and (season or not section.per_season)
        ],
    }


def _section_of(match: ResolverMatch | None) -> Section | None:
    if match is None:
        return None
    page = match.url_name or ""
    if match.app_name == "planning" and ("rates" in page or "legal" in page):
        return PENALTIES
    if match.app_name == "accounts":
        return USERS if "user" in page else None
    if match.app_name == "inventory":
        return RATE_CARD if page == "rate_card" else INVENTORY
    if not match.app_name:
        return HOME if "home" in page else None
    return REQUESTS if match.app_name == "requests_app" else PLANS
