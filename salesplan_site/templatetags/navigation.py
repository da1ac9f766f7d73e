"""The top bar."""

from functools import lru_cache
from typing import Any, NamedTuple

from django import template
from django.urls import NoReverseMatch, reverse

from accounts.access import permission_for, signed_in_user
from accounts.models import User
from inventory.current import current_season
from inventory.models import Season

register = template.Library()


@lru_cache(maxsize=1000)
def _address(route: str, *arguments: int) -> str:
    return reverse(route, args=arguments)


class Section(NamedTuple):
    label: str
    icon: str
    route: str
    per_season: bool = True

    def url(self, season: Season | None) -> str:
        return _address(self.route, *([season.pk] if season and self.per_season else []))

    def admits(self, user: User, season: Season | None) -> bool:
        """The page's own view says which permission it takes."""
        try:
            return user.can(permission_for(self.url(season)))
        except NoReverseMatch:  # as when there is no season yet
            return False


HOME = Section("Home", "home", "season_home")
REQUESTS = Section("Requests", "list", "requests_app:list")
PLANS = Section("Plans", "chart", "planning:plans")
BOOKINGS = Section("Bookings", "lock", "bookings:bookings")
INVENTORY = Section("Inventory", "grid", "inventory:grid")
AUDIENCES = Section("Audiences", "eye", "audiences:overview")
RATE_CARD = Section("Rate card", "tag", "inventory:rate_card")
IMPORT = Section("Import", "upload", "imports:start")
PENALTIES = Section("Penalties", "sliders", "planning:rates")
USERS = Section("Users", "users", "accounts:users", per_season=False)
SECTIONS = (HOME, REQUESTS, PLANS, BOOKINGS, INVENTORY, AUDIENCES, RATE_CARD, IMPORT, PENALTIES, USERS)

# By route, or else by app.
SECTION_OF = {
    "home": HOME,
    "season_home": HOME,
    "requests_app": REQUESTS,
    "duplicates": REQUESTS,
    "bookings:send_back": REQUESTS,
    "planning": PLANS,
    "offers": PLANS,
    "bookings:approve": PLANS,
    "bookings": BOOKINGS,
    "delivery": BOOKINGS,
    "inventory": INVENTORY,
    "audiences": AUDIENCES,
    "inventory:rate_card": RATE_CARD,
    "imports": IMPORT,
    "planning:rates": PENALTIES,
    "planning:client_rates": PENALTIES,
    "offers:legal_terms": PENALTIES,
    "accounts": USERS,
    "accounts:audit": None,
}


@register.inclusion_tag("partials/navigation.html", takes_context=True)
def navigation(context: template.RequestContext) -> dict[str, Any]:
    """Links within the season that the page is about, or else the one last visited."""
    request = context.request
    user = signed_in_user(request)
    season = context.get("season")
    if not (isinstance(season, Season) and season.pk):
        season = current_season(request)
    sections = [section for section in SECTIONS if section.admits(user, season)]
    match = request.resolver_match
    here = SECTION_OF.get(match.view_name, SECTION_OF.get(match.app_name)) if match else None
    after_switching = here if here and here.per_season and here in sections else HOME
    return {
        "user": user,
        "season": season,
        "seasons": [(other, after_switching.url(other)) for other in Season.objects.all()],
        "links": [
            {"label": section.label, "icon": section.icon, "url": section.url(season), "current": section == here}
            for section in sections
        ],
    }
