"""The largest season. docs/limits.md states these."""

from core.errors import Refusal
from engine.model import limits
from inventory.models import MAX_BREAKS, MAX_WEEKS

MOST_SHOWS = 2_000
MOST_DEMOGRAPHICS = 100
# The form cannot ask for more, unless a case file gave the season more weeks or the show more breaks.
MOST_BREAKS_IN_ONE_EDIT = MAX_WEEKS * 7 * MAX_BREAKS


def check_season_size(*, breaks: int = 0, shows: int = 0, demographics: int = 0) -> None:
    """Give what the season would have after a change, and only what the change adds to: any season may shrink."""
    for what, count, most in (
        ("breaks", breaks, limits.MOST_BREAKS),
        ("shows", shows, MOST_SHOWS),
        ("demographics", demographics, MOST_DEMOGRAPHICS),
    ):
        if count > most:
            raise Refusal(f"The season would have {count:,} {what}, and the limit is {most:,}.")
