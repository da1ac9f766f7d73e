"""What a show without a history can expect: what others had in its time slot."""

from typing import NamedTuple

import numpy as np

from forecasting.airings import NO_TIME, YEAR, Airings, Floats, groups
from forecasting.levels import Levels, blend

# Deviations of a new show's level from what it borrows. Half of new shows miss it by more than a fifth.
FROM_A_LIKE_SHOW = 0.25
FROM_ITS_SLOT = 0.35
SLOT_MINUTES = 60
FEWEST_AIRINGS_IN_A_SLOT = 5


class Borrowed(NamedTuple):
    centre: Floats
    level_variance: float
    source: str  # "slot", "days" or "network"


def borrow_from_slot(levels: Levels, airings: Airings) -> Borrowed:
    """`airings` are one show's."""
    recent = levels.history[levels.history.day > levels.end - YEAR]
    same_days = np.isin(recent.weekday, airings.weekday)
    minutes = np.unique(airings.minute[airings.minute != NO_TIME])
    apart = np.abs((recent.minute[:, None] - minutes + 720) % 1440 - 720)
    same_time = (recent.minute != NO_TIME) & (apart <= SLOT_MINUTES).any(axis=1)
    candidates = (("slot", same_days & same_time), ("slot", same_time), ("days", same_days))
    source, chosen = next(
        ((name, rows) for name, rows in candidates if rows.sum() >= FEWEST_AIRINGS_IN_A_SLOT),
        ("network", np.ones(len(recent), bool)),
    )
    donors = recent[chosen]
    above_network = np.log(donors.viewers) - levels.network(donors)
    by_show = [above_network[rows] for _, rows in groups(donors.show)]
    means, counts = np.array([each.mean() for each in by_show]), np.array([len(each) for each in by_show])
    mean = float(np.average(means, weights=counts))
    # Where the slot's shows differ widely, so may the new one.
    variance = blend(float(np.average((means - mean) ** 2, weights=counts)), len(means) - 1, FROM_ITS_SLOT**2, 2)
    return Borrowed(levels.network(airings) + mean, max(variance, FROM_ITS_SLOT**2), source)
