from engine.case import Place
from inventory import formats
from planning.models import Plan


def place_in_words(place: Place, plan: Plan) -> str:
    """Such as "News, Mon 6 Sep (week 1), break 2"."""
    day = f"{formats.weekday(place.day)} {formats.short_date(plan.day_date(place.week, place.day))}"
    return f"{place.show}, {day} (week {place.week}), break {place.number}"
