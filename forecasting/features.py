"""What the logarithm of an audience is made of.

Each column is multiplied by the size that its effect usually has. Every coefficient then has the same prior,
a standard normal one, and an effect that the history says little about stays near 0.
"""

import numpy as np

from forecasting.airings import NO_TIME, YEAR, Airings, Floats, Ints

YEARS_USED = 5
USUAL_TREND = -0.07  # a year: where the network's own history is short, broadcast audiences are taken to fall

NETWORK_TREND = 0.04  # how far a network's trend may be from the usual one
NETWORK_DRIFT = 0.05  # how far its level wanders in a year
NETWORK_TIME_OF_YEAR = 0.08
NETWORK_WEEK_OF_YEAR = 0.015
NETWORK_WEEKDAY = 0.03
PREMIERE = 0.1

SHOW_LEVEL = 3.0
SHOW_TREND = 0.05
SHOW_DRIFT = 0.1
SHOW_YEAR = 0.06  # a good or a bad year that does not last
SHOW_TIME_OF_YEAR = 0.07
SHOW_WEEKDAY = 0.2
SHOW_HOUR = 0.3

DAYS_OFF_BEFORE_A_PREMIERE = 75
TIMES_OF_DAY = 8  # the last of a show's features


def years_after(end: int, days: Ints) -> Floats:
    return (days - end) / YEAR


def network_features(airings: Airings, end: int, premieres: Floats) -> Floats:
    """Effects that all of a demographic's shows share. `end` is the history's last day."""
    years = years_after(end, airings.day)
    week_of_year = (airings.day % YEAR / YEAR * 52).astype(np.int64)
    return np.column_stack(
        [
            NETWORK_TREND * damped(years),
            NETWORK_DRIFT * _wandering(years),
            NETWORK_TIME_OF_YEAR * _waves(airings.day, 6),
            NETWORK_WEEK_OF_YEAR * np.eye(52)[week_of_year],
            NETWORK_WEEKDAY * np.eye(7)[airings.weekday],
            PREMIERE * premieres,
        ]
    )


def show_features(airings: Airings, end: int) -> Floats:
    """Effects that each show has for itself."""
    years = years_after(end, airings.day)
    return np.column_stack(
        [
            np.full(len(years), SHOW_LEVEL),
            SHOW_TREND * damped(years),
            SHOW_DRIFT * _wandering(years),
            SHOW_YEAR * (np.floor(-years)[:, None] == np.arange(YEARS_USED)),
            SHOW_TIME_OF_YEAR * _waves(airings.day, 2),
            SHOW_WEEKDAY * np.eye(7)[airings.weekday],
            SHOW_HOUR * _times_of_day(airings.minute),
        ]
    )


def damped(years: Floats) -> Floats:
    """A trend is followed for a year ahead, and less and less after that."""
    return np.where(years > 1, 1 + np.log(np.maximum(years, 1)), years)


def are_premieres(days: Ints, first_day_known: int) -> Floats:
    """1 for each of a show's airings that follows a long absence."""
    distinct, position = np.unique(days, return_inverse=True)
    return (np.diff(distinct, prepend=first_day_known) > DAYS_OFF_BEFORE_A_PREMIERE)[position].astype(np.float64)


def _wandering(years: Floats) -> Floats:
    """A random walk with one step a quarter, counted back from the history's end, so the future stays at that level."""
    return 0.5 * np.clip(-4 * years[:, None] - np.arange(4 * YEARS_USED), 0, 1)


def _times_of_day(minutes: Ints) -> Floats:
    """Overlapping humps around the clock, so that 20:58 and 21:00 are alike. An unknown time has none."""
    apart = np.abs((minutes[:, None] / 1440 * TIMES_OF_DAY - np.arange(TIMES_OF_DAY) + 1) % TIMES_OF_DAY - 1)
    return np.cos(np.minimum(apart, 1) * np.pi / 2) * (apart < 1) * (minutes[:, None] != NO_TIME)


def _waves(days: Ints, count: int) -> Floats:
    """A smooth curve over the year. The shorter a wave, the smaller."""
    per_year = np.arange(1, count + 1)
    angles = 2 * np.pi * days[:, None] / YEAR * per_year
    return np.hstack([np.sin(angles) / per_year, np.cos(angles) / per_year])
