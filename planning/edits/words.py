from core import formats
from engine.case import Place
from planning.models import Plan


def day_in_words(place: Place, plan: Plan) -> str:
    return f"{formats.weekday(place.day)} {formats.short_date(plan.day_date(place.week, place.day))}"


def place_in_words(place: Place, plan: Plan) -> str:
    """Such as "News, Mon 6 Sep (week 1), break 2"."""
    return f"{place.show}, {day_in_words(place, plan)} (week {place.week}), break {place.number}"
