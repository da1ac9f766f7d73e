"""A ratings history: one row per airing, or per break, and demographic."""

from dataclasses import replace

from sheets import columns
from sheets.demographics import ALL_VIEWERS
from sheets.fields import Field, Kind
from sheets.kinds.common import AUDIENCE_SORTS, BREAK, DATE, DEMOGRAPHIC, PLACES, SHOW, TIME
from sheets.numbers import is_number

_AIRING = (
    replace(SHOW, modifiers=f"{SHOW.modifiers} episode"),  # sheets.episodes then finds that the rows are one show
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
    modifiers="total all mean number of no n count in per episode minute tv national official est estimated actual "
    "measured final overnight overnights consolidated live same day days sd l c c3 c7 us u s usa uk american british "
    "canadian australian nielsen barb moyenne media aantal nombre de",
)

RATINGS = Kind(
    "ratings",
    "Ratings history",
    (*_AIRING, _VIEWERS),
    measure="viewers",
    skips_unknown=True,
    unprinted=("time", "break"),
    qualifiers=f"{PLACES}, {AUDIENCE_SORTS}",
)
# The airings that `salesplan forecast` is asked about. `like` names the show that a new one borrows from.
AIRINGS = Kind("airings", "A list of airings", (*_AIRING, Field("like", "Like", columns.names, "similar to")))
