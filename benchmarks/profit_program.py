"""The whole program for profit as one sparse matrix, for a general solver to take on.

The spread of an audience is convex but not linear, so it enters by its tangents: first at a plan spread evenly over
the deal's breaks, and then at each plan that the solver returns. Tangents never overstate it, so the bound is true.
"""

from dataclasses import dataclass

import numpy as np

from benchmarks.whole_program import Builder, Floats, Ints, Inventory, Program, maximal_cliques
from engine.case import OTHERS, UNIT_SECONDS, Case, Request
from engine.model.mix import SLACK, Mixes, range_of, ranges_of, worth
from engine.model.rules import BreakIndex

# What a unit that a required deal lacks is charged, as a multiple of the dearest unit or penalty.
UNPLACED_WEIGHT = 100


def fits_the_program(case: Case) -> bool:
    """Whether every deal has a price, no goals but a mix, and nothing to fear from one more spot."""
    levels = {(request.demographic, request.z) for request in case.requests}
    estimates = ((slot.audience.get(name, (0, 0)), z) for slot in case.breaks for name, z in levels)
    pins = {pin.place for request in case.requests for pin in request.pinned}
    return (
        all(r.price is not None and r.target != 0 and not (r.week_goals or r.show_goals) for r in case.requests)
        and not any(pin.make_good for request in case.requests for pin in request.pinned)
        and not any((slot.aired or slot.reserved) and slot.place in pins for slot in case.breaks)
        and all(mean >= z * sd for (mean, sd), z in estimates)
    )


@dataclass(frozen=True)
class _Audience:
    """Of one deal, by its choices, as shares of its target."""

    columns: Ints
    groups: list[tuple[float, Ints]]  # each level of risk's share, and the choices' groups
    mean: Floats
    deviation: Floats  # times z
    reached: int  # the column of its safe audience, up to the target

    def tangent(self, chosen: Floats) -> Floats:
        """What each choice adds to the safe audience, exactly so at `chosen`."""
        sums = sum(share * np.bincount(group, chosen * self.deviation)[group] for share, group in self.groups)
        spread = np.sqrt((chosen * self.deviation) @ sums)
        return np.asarray(self.mean - self.deviation * sums / spread) if spread else self.mean


class ProfitProgram:
    """It minimises the profit with its sign turned, divided by `money_scale`."""

    def __init__(self, case: Case) -> None:
        self.case, self._builder, self._inventory = case, Builder(), Inventory(case)
        self._index, self._mixes = BreakIndex.of(case.breaks), Mixes(case)
        rates = [case.rates_for(request) for request in case.requests]
        dearest = [*(slot.price + slot.premium for slot in case.breaks), *(r.show_short for r in rates), 1.0]
        self.money_scale = max(dearest)
        self._audiences: list[_Audience] = []
        self._taken: dict[str, int] = {}  # by package
        blocks = [np.insert(self._add_deal(request), 1, k, axis=1) for k, request in enumerate(case.requests)]
        self._choices = np.concatenate(blocks)
        self._add_breaks()
        for clique in maximal_cliques(case):
            members = np.concatenate([blocks[k] for k in clique])
            self._builder.add_at_most_one(members[:, 2], members[:, 0])

    def program(self) -> Program:
        return self._builder.program(self._choices, 0.0)

    def add_tangents(self, values: Floats) -> int:
        """For each deal whose safe audience the solution overstates. Returns how many."""
        added = 0
        for audience in self._audiences:
            slope = audience.tangent(chosen := values[audience.columns].round())
            if slope @ chosen < values[audience.reached] - 1e-6:
                self._at_least(np.append(audience.columns, audience.reached), np.append(slope, -1), 0)
                added += 1
        return added

    def _column(self, money: float, upper: float, *, whole: bool = False) -> int:
        return int(self._builder.add_columns([money / self.money_scale], upper, whole=whole)[0])

    def _at_least(self, columns: Ints, values: Floats, least: float) -> None:
        self._builder.add_rows(0, columns, values, low=least, high=np.inf)

    def _add_deal(self, request: Request) -> Ints:
        """Returns a row for each 0/1 choice: its column, break and seconds."""
        builder, price, parts = self._builder, request.price or 0.0, [np.zeros((0, 3), dtype=np.int64)]
        taken = self._taken.get(request.package or "", None)
        if taken is None:
            taken = self._column(0, 1, whole=True)
            self._taken |= {request.package: taken} if request.package else {}
        if not request.optional:
            builder.add_equation(np.array([taken]), 1, 1)
        builder.offset -= price * request.committed / self.money_scale
        by_the_second = request.target is None and not request.committed
        for seconds in request.ad_lengths:
            breaks = self._inventory.usable(request, seconds)
            earns = price * seconds / request.ordered_seconds if by_the_second else 0.0
            columns = builder.add_columns(np.full(len(breaks), -earns / self.money_scale), 1, whole=True)
            parts.append(np.column_stack([columns, breaks, np.full(len(breaks), seconds)]))
            if count := request.ads.get(seconds):
                weight = UNPLACED_WEIGHT * self.money_scale * seconds / UNIT_SECONDS * (not request.optional)
                left_out = self._column(weight, 0 if request.optional and by_the_second else count)
                builder.add_equation(np.append(columns, [left_out, taken]), [*[1] * len(columns), 1, -count], 0)
        block = np.concatenate(parts)
        columns, breaks, seconds = block.T
        for groups, most in ((breaks, 1), (self._index.airing[breaks], request.max_per_airing)):
            if most is not None:
                names, rows = np.unique(groups, return_inverse=True)
                entries = np.append(columns, np.full(len(names), taken)), [*[1] * len(rows), *[-most] * len(names)]
                builder.add_rows(np.append(rows, np.arange(len(names))), *entries, low=-np.inf, high=0 * names)
        pins = {(pin.place, pin.seconds) for pin in request.pinned}
        for column, at, length in block.tolist() if pins else ():
            if (self.case.breaks[at].place, length) in pins:
                builder.add_equation(np.array([column]), 1, 1)
        self._add_audience(request, block, taken)
        self._add_mixes(request, block)
        return block

    def _add_audience(self, request: Request, block: Ints, taken: int) -> None:
        if (target := request.target) is None:
            return
        (columns, breaks, seconds), risk, index = block.T, self.case.risk, self._index
        per_viewer = self.case.rates_for(request).audience_short
        if request.lengths:
            per_viewer += UNPLACED_WEIGHT * self.money_scale / self._mixes.average("audience", request.demographic)
        reached = self._column(0 if request.committed else -(request.price or 0), 1)
        missing = self._column(per_viewer * target, 0 if request.optional else 1)
        self._at_least(np.array([reached, missing, taken]), np.array([1, 1, -request.least_share]), 0)
        mean, sd = self._inventory.audience[request.demographic][breaks].T * seconds / UNIT_SECONDS / target
        groups = [(risk.season, 0 * breaks), (risk.show, index.show[breaks]), (risk.airing, index.airing[breaks])]
        audience = _Audience(columns, [*groups, (risk.break_, breaks)], mean, request.z * sd, reached)
        self._audiences.append(audience)
        self._at_least(np.append(columns, reached), np.append(audience.tangent(np.ones(len(columns))), -1), 0)

    def _add_mixes(self, request: Request, block: Ints) -> None:
        (columns, breaks, seconds), rates = block.T, self.case.rates_for(request)
        slots = [self.case.breaks[at] for at in breaks.tolist()]
        for mix, basis, ranges in ranges_of(request):
            weights = seconds / UNIT_SECONDS * worth(slots, basis, request.demographic)
            weights /= self._mixes.average(basis, request.demographic)
            keys = seconds.tolist() if mix.key == "seconds" else [getattr(slot.place, mix.key) for slot in slots]
            groups = np.array([self._mixes.group(mix.by, key) for key in keys], dtype=object)
            total = self._column(0, np.inf)
            self._builder.add_equation(np.append(columns, total), np.append(weights, -1), 0)
            for group in sorted({*groups, *ranges} - {OTHERS}):
                (least, most), inside = range_of(ranges, group), groups == group
                for sign, share, rate in ((1, least, mix.rates.short), (-1, most, mix.rates.over)):
                    if share != (sign < 0):  # a least of 0 and a most of 1 always hold
                        miss = self._column(getattr(rates, rate.name), np.inf)
                        values = np.append(sign * weights[inside], [-sign * share, 1])
                        self._at_least(np.append(columns[inside], [total, miss]), values, -SLACK)

    def _add_breaks(self) -> None:
        """A break's seconds are sold, or fill the steps of its scatter curve. Those earn less and less, so in order."""
        (columns, _, breaks, seconds), case, builder = self._choices.T, self.case, self._builder
        steps = [(at, slot, step) for at, slot in enumerate(case.breaks) for step in case.scatter_for(slot)]
        earns = [
            -step.multiple * (slot.price + slot.premium) / UNIT_SECONDS / self.money_scale for _, slot, step in steps
        ]
        unsold = builder.add_columns(earns, [step.share * slot.seconds for _, slot, step in steps], whole=False)
        rows = np.append(breaks, np.array([at for at, _, _ in steps], dtype=np.int64))
        values = np.append(seconds, np.ones(len(steps)))
        builder.add_rows(rows, np.append(columns, unsold), values, low=0, high=self._index.seconds)
        if self._index.reserved.any():
            builder.add_rows(breaks, columns, seconds, low=0, high=self._index.seconds - self._index.reserved)
