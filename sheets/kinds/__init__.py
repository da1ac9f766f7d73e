"""The kinds of file that can be imported, by the names that the commands take."""

from sheets.fields import Kind
from sheets.kinds.audiences import AUDIENCES
from sheets.kinds.rates import RATES
from sheets.kinds.ratings import RATINGS
from sheets.kinds.requests import REQUESTS
from sheets.kinds.schedule import SCHEDULE

KINDS: dict[str, Kind] = {kind.name: kind for kind in (SCHEDULE, RATES, AUDIENCES, RATINGS, REQUESTS)}
KINDS |= {"rate-card": RATES, "estimates": AUDIENCES}
