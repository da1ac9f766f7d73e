"""Every goal that a plan misses for one request, each with its reason."""

from collections.abc import Callable

from engine.arrays.snapshot import Snapshot
from engine.reasons.counts import CountReasons
from engine.reasons.inquiry import Inquiry, Reason
from engine.reasons.misses import Counting
from engine.reasons.obstacles import Names
from engine.reasons.totals import missed_totals, total_reason

# How many pairs of an ad and a break are tried for one request, over all of its goals. That is every pair in a
# small season, and keeps a network's page quick.
PAIRS = 120_000
LEAST_PAIRS = 1_000
# A week or a show narrows the search, and a target or a budget does not.
TOTALS_SHARE = 5
# A shift alters every goal of weeks that are weighted, so each pair takes about this much longer.
WEIGHTED_EFFORT = 3


def missed_goals(
    snapshot: Snapshot, number: int, money: Callable[[float], str], names: Names | None = None
) -> list[Reason]:
    """The costliest first. Other requests are named only if `names` has them."""
    inquiry = Inquiry(snapshot, number, money, names)
    weeks = CountReasons(inquiry, Counting.of_weeks(inquiry.outcome))
    shows = CountReasons(inquiry, Counting.of_shows(inquiry.outcome))
    totals = list(missed_totals(inquiry))
    shares = max(weeks.searches + shows.searches + TOTALS_SHARE * len(totals), 1)
    pairs = max(PAIRS // shares // (WEIGHTED_EFFORT if weeks.counting.weighted else 1), LEAST_PAIRS)
    reasons = [total_reason(inquiry, total, TOTALS_SHARE * pairs) for total in totals]
    return sorted([*reasons, *weeks.reasons(pairs), *shows.reasons(pairs)], key=lambda reason: -reason.penalty)
