"""What deals earn and unsold time fetches, and when a deal counts as served. Profit is those less the penalties."""

from math import ceil

from engine.model.case import UNIT_SECONDS, Break, Request, ScatterCurve

TOLERANCE = 1e-9  # the share of its least target that a deal may miss by rounding


def revenue(request: Request, safe: float, paid_seconds: int, rate_card: float) -> float:
    """A deal that is cut back keeps its CPM. A committed one earns it all, as `audience_short` charges its miss."""
    if request.price is None:
        return rate_card
    if request.committed:
        return request.price
    if request.target is None:
        return request.price * paid_seconds / request.ordered_seconds
    return request.price * min(safe / request.target, 1.0)


def scatter_value(slot: Break, curve: ScatterCurve, unsold: float) -> float:
    """`curve` is the break's: see `Case.scatter_for`. Reserved seconds count as unsold."""
    weighted = 0.0
    for share, multiple in curve:
        seconds = min(unsold, share * slot.seconds)
        weighted, unsold = weighted + seconds * multiple, unsold - seconds
    return weighted / UNIT_SECONDS * (slot.price + slot.premium)


def missing_audience(request: Request, safe: float) -> float:
    """How far the safe audience is below the least that the client would sign."""
    least = request.least_target
    return 0.0 if least is None else max(least * (1 - TOLERANCE) - safe, 0.0)


def missing_seconds(request: Request, safe: float, average_mean: float) -> int:
    """The unplaced seconds of a required deal with `lengths`: its missing audience, in an average break."""
    return ceil(UNIT_SECONDS * missing_audience(request, safe) / average_mean)


def reaches_least_share(request: Request, safe: float, paid_seconds: int) -> bool:
    """An optional deal that is taken must. Without a target, it must get all its ads."""
    return paid_seconds >= request.ordered_seconds if request.target is None else not missing_audience(request, safe)
