"""Every goal that a plan or a quote misses for one request, each with its reason."""

from collections.abc import Callable

from engine.analysis.reasons.context import Context, Reason
from engine.analysis.reasons.groups import GroupReasons
from engine.analysis.reasons.obstacles import Names
from engine.analysis.reasons.totals import missed_totals, total_reason
from engine.analysis.snapshot import Snapshot
from engine.model.cost_terms import GROUP_GOALS

# How many pairs of an ad and a break are tried for one request, over all of its goals. That is every pair in a
# small season, and keeps a network's page quick.
PAIRS = 120_000
LEAST_PAIRS = 1_000
# A week or a show narrows the search, and a target or a budget does not.
TOTALS_SHARE = 5
# A move alters every goal of weeks that are weighted, so each pair takes about this much longer.
WEIGHTED_EFFORT = 3


def missed_goals(
    snapshot: Snapshot, number: int, money: Callable[[float], str], names: Names | None = None
) -> list[Reason]:
    """The costliest first. Other requests are named only if `names` has them."""
    return explain(Context(snapshot, number, money, names, find_remedies=True))


def explain(context: Context) -> list[Reason]:
    if context.outcome.is_declined:
        return []
    groups, totals = [GroupReasons(context, term) for term in GROUP_GOALS], list(missed_totals(context))
    shares = max(sum(each.searches for each in groups) + TOTALS_SHARE * len(totals), 1)
    pairs = max(PAIRS // shares // (WEIGHTED_EFFORT if any(each.is_share for each in groups) else 1), LEAST_PAIRS)
    reasons = [total_reason(context, total, TOTALS_SHARE * pairs) for total in totals]
    reasons += [reason for each in groups for reason in each.reasons(pairs)]
    return sorted(reasons, key=lambda reason: -reason.penalty)
