"""A ratings history: one row per airing, or per break, and demographic."""

from dataclasses import replace

from sheets import columns
from sheets.demographics import ALL_VIEWERS
from sheets.fields import Field, Kind
from sheets.kinds.common import BREAK, DATE, DEMOGRAPHIC, SHOW, TIME
from sheets.numbers import is_number

_AIRING = (
    SHOW,
    replace(DATE, synonyms=f"{DATE.synonyms}, day", required=True),
    replace(DEMOGRAPHIC, default=ALL_VIEWERS),
    replace(TIME, dispensable=True),
    replace(BREAK, dispensable=True),
)
_VIEWERS = Field(
    "viewers",
    "Viewers",
    columns.measured_audiences,
    "viewership, audience, average audience, avg audience, aa, aud, impressions, imps, impacts, "
    "telespectateurs, espectadores, kijkers, kijkcijfer, kijkcijfers, zuschauer, spettatori, izleyici",
    required=True,
    resembles=is_number,
)

RATINGS = Kind(
    "ratings",
    "Ratings history",
    (*_AIRING, _VIEWERS),
    measure="viewers",
    skips_unknown=True,
    printed=("show", "date", "demographic", "viewers"),
)
# The airings that `salesplan forecast` is asked about. `like` names the show that a new one borrows from.
AIRINGS = Kind("airings", "A list of airings", (*_AIRING, Field("like", "Like", columns.names, "similar to")))
