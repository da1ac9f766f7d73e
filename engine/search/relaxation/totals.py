"""Sums over a request's ads, as columns and rows of a program."""

from typing import NamedTuple

import numpy as np

from engine.model.case import UNIT_SECONDS
from engine.search.base.problem import Problem
from engine.search.relaxation.program import FIXED, Builder
from engine.support.arrays import Flags, Floats, Ints


class AdColumns(NamedTuple):
    """Pairs, unplaced ads and pinned ads all add to goals alike, so they are entered together."""

    column: Ints  # FIXED for a pinned ad
    request: Ints
    at: Ints
    seconds: Ints
    units: Floats
    paid: Floats  # the units that are no make-good


class Totals:
    def __init__(self, problem: Problem, build: Builder, ads: AdColumns, declined: Ints) -> None:
        """`declined` is each request's column for being declined, or NO_COLUMN."""
        self.problem, self.build, self.ads, self.declined = problem, build, ads, declined
        tables, ordered, self._open = problem.tables, problem.tables.requests, problem.deals["is_open"] > 0
        self.own_columns: list[tuple[Ints, Ints]] = []  # and their requests
        self.defined: list[tuple[Ints, Ints]] = []  # equations, and the totals of open requests that they define

        # Limits that no plan can pass. For an open count, the breaks set them, and not the ads at hand.
        units = np.bincount(tables.ads["request"], tables.ads["seconds"]) / UNIT_SECONDS
        longest = np.maximum.reduceat(problem.ads["seconds"], ordered["first_ad"])
        breaks = problem.open_breaks + np.bincount(problem.pinned_ads["request"], minlength=len(ordered))
        self.most_ads = np.where(self._open, np.maximum(breaks, 1), np.bincount(tables.ads["request"]))
        self.most_units = np.where(self._open, breaks * longest / UNIT_SECONDS, units)
        # A total is held divided by this, so that it moves as readily as the many ads that make it up.
        self.scale = np.sqrt(np.where(self._open, ordered["units"], units))
        seconds = np.bincount(problem.orders.request, problem.orders.size * problem.orders.seconds)
        self._units_to_place = np.where(self._open, 0.0, seconds / UNIT_SECONDS)

    def columns(self, wanted: Flags, most: Floats, cost: Floats | float = 0.0) -> Ints:
        columns = np.zeros(len(wanted), dtype=np.int32)
        columns[wanted] = self.build.columns((most / self.scale)[wanted], (cost * self.scale)[wanted])
        self.own_columns.append((columns[wanted], np.flatnonzero(wanted)))
        return columns

    def define(self, wanted: Flags, columns: Ints, values: Floats) -> Ints:
        """Hold a column to the sum of these values over each request's ads. Returns the equations."""
        rows = self.build.equal(wanted, 0.0)
        self.enter(rows, values, 1.0)
        self.build.enter(rows, columns, -self.scale)
        self.defined.append((rows[wanted & self._open], columns[wanted & self._open]))
        return rows

    def enter(self, rows: Ints, values: Floats, typical: Floats | float) -> None:
        """Enter a sum over all of a request's ads, as each ad's difference from a typical one.

        It is the same sum, since the ads are counted exactly, but first-order steps converge far sooner.
        """
        ads, typical = self.ads, np.broadcast_to(typical, rows.shape)
        centred = values - ads.units * typical[ads.request] * (ads.column != FIXED)
        self.build.enter(rows[ads.request], ads.column, centred)
        self.build.shift(rows, typical * self._units_to_place)
        self.build.switch_off(rows, self.declined)
