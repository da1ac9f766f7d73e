"""The kinds of file that can be imported, by the names that the commands take."""

from sheets.fields import Kind
from sheets.kinds.ratings import RATINGS

KINDS: dict[str, Kind] = {kind.name: kind for kind in (RATINGS,)}
