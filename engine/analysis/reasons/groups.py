"""Why a group of breaks, such as a week or a show, has more or fewer of a request's ads than its goal."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from engine.analysis.move_costs import Effects
from engine.analysis.reasons.context import LEAST_SAVING, Cause, Context, Reason, Room, Why
from engine.analysis.reasons.remedies import Remedy
from engine.model.appraisal import Goal
from engine.model.case import UNIT_SECONDS
from engine.model.cost_terms import WEEKS, GroupGoal
from engine.support.arrays import Flags, Floats, Ints
from engine.support.wording import counted, figure, listed

UNIT_TOLERANCE = 0.02  # goals come from percentages typed to two decimals


def miss(goal: Goal) -> float:
    return goal.short + goal.over


def _units(ads: Counter[int]) -> float:
    return sum(seconds * count for seconds, count in ads.items()) / UNIT_SECONDS


class GroupReasons:
    def __init__(self, context: Context, term: GroupGoal) -> None:
        self.context, self.plan, self.term, self.kind = context, context.plan, term, term.name
        self.goals, self.is_share = context.outcome.goals[term.name], term.is_share(context.request)
        self.missed = {k: g for k, g in self.goals.items() if miss(g) >= UNIT_TOLERANCE or g.cost >= LEAST_SAVING}
        self.columns, self.column = context.snapshot.groups(term)  # by key, and by break
        self.noun = "ad" if context.lengths == [UNIT_SECONDS] and not self.is_share else "unit"
        self.wanted = sum(goal.wanted or 0.0 for goal in self.goals.values())
        self.planned = sum(goal.planned for goal in self.goals.values())
        self._ranked: tuple[Ints, Ints] | None = None
        self._most_units: dict[Any, float] = {}

    @property
    def searches(self) -> int:
        return sum(not self._is_nearest(goal) for goal in self.missed.values())

    def reasons(self, pairs: int) -> Iterator[Reason]:
        context = self.context
        for key, goal in self.missed.items():
            remedy, column = None, self.columns.get(key, -1)
            if self._is_nearest(goal):
                why = self._rounding(goal)
            else:
                remedy = self._remedy(column, goal, pairs)
                found = (self._why_short if goal.short else self._why_over)(self.column == column, goal)
                why = found or context.trade_off(self.kind, remedy, has_room=True)
            yield Reason(self.kind, key, goal.wanted or 0.0, goal.planned, goal.cost, *context.conclude(why, remedy))

    def most_units(self, key: Any) -> float:
        """That the request could have in the group, while all other spots stay where they are."""
        if key not in self._most_units:
            self._most_units[key] = self._most(self.context.with_others, self.column == self.columns.get(key, -1))
        return self._most_units[key]

    def _most(self, room: Room, here: Flags) -> float:
        held = room.paid[here[self.plan.at[room.paid]]]
        return float(self.plan.seconds[held].sum() / UNIT_SECONDS + _units(self.context.fitting(room, here)))

    @cached_property
    def _sums(self) -> Floats:
        """Every number of units that some of its ads add up to, in order."""
        step, bits = math.gcd(*self.context.lengths) or UNIT_SECONDS, 1
        for seconds, left in self.context.request.ads.items():
            for power in range(left.bit_length()):
                bits |= bits << seconds // step * (taken := min(1 << power, left))
                left -= taken
        flags = np.frombuffer(f"{bits:b}".encode(), np.uint8)[::-1] == ord("1")
        return np.append(np.flatnonzero(flags), bits.bit_length()) * step / UNIT_SECONDS  # and one step more

    def _neighbours(self, goal: Goal) -> Floats:
        """The counts on either side of the goal that whole ads can make."""
        if self.is_share:
            step = self.planned / max(self.context.outcome.placed_ads, 1)
            return np.array([goal.planned, goal.planned + math.copysign(step, goal.short - goal.over)])
        above = int(np.searchsorted(self._sums, (goal.wanted or 0.0) + 1e-9))
        return self._sums[above - 1 : above + 1]

    def _is_nearest(self, goal: Goal) -> bool:
        """No count that its ads can make misses it by less."""
        sides = self._neighbours(goal)
        return miss(goal) < UNIT_TOLERANCE or miss(goal) <= np.abs(sides - (goal.wanted or 0.0)).min() + 1e-9

    def _is_rounded(self, goal: Goal) -> bool:
        """The plan has the count on one side of the goal, and the other side misses it too."""
        sides = self._neighbours(goal)
        inside = sides.min() + UNIT_TOLERANCE < (goal.wanted or 0.0) < sides.max() - UNIT_TOLERANCE
        return bool(inside and np.isclose(sides, goal.planned).any())

    def _rounding(self, goal: Goal) -> Why:
        sides = self._neighbours(goal)
        if miss(goal) < UNIT_TOLERANCE:
            return Why(Cause.ROUNDING, f"Ads come whole, and the goal is {miss(goal):.2g} from what is planned.")
        if self.is_share:
            step = float(np.ptp(sides))
            text = f"It is {figure(miss(goal))} off, and an average ad adds {figure(step)} to a {self.kind}."
        else:
            *low, high = sides[sides < self._sums[-1]]
            text = f"The nearest that its ads add up to: {listed([*map(figure, low), counted(high, self.noun)])}."
        return Why(Cause.ROUNDING, f"Ads come whole, and the goal is {counted(goal.wanted or 0.0, self.noun)}. {text}")

    def _why_short(self, here: Flags, goal: Goal) -> Why | None:
        context, where = self.context, f"in this {self.kind}"
        # A share is raised by any more airtime. No rule is to blame for a goal's being above the whole order.
        needed = goal.units + 1e-6 if self.is_share else goal.planned + goal.short - UNIT_TOLERANCE
        needed = min(needed, context.request.ordered_units - 1e-6)
        is_blocked = (most := self._most(context.with_others, here)) < needed
        if is_blocked and self._most(context.alone, here) < needed:
            return self._too_few(here, needed, where)
        if is_blocked and self._most(context.with_pins, here) < needed:
            pins = context.with_pins.paid
            return context.pinned(pins, "" if here[self.plan.at[pins]].any() else f" in other {self.kind}s")
        if is_blocked:
            lost = context.fitting(context.with_pins, here) - context.fitting(context.with_others, here)
            cause, text = context.closed(max(lost), here, where)
            if most - goal.units >= UNIT_TOLERANCE:
                text += f" Room for {counted(most - goal.units, self.noun)} more is left unused."
            return Why(cause, text)
        if self._is_rounded(goal):
            return self._rounding(goal)
        if self.wanted > self.planned + UNIT_TOLERANCE:
            return Why(Cause.ORDER, f"{self._totals('can be')} Some goal has to fall short.")
        return None

    def _too_few(self, here: Flags, needed: float, where: str) -> Why:
        context, alone = self.context, self.context.alone
        fitted = context.fitting(alone, here)
        if_longer = context.fitting(alone._replace(seconds=(alone.seconds > 0) * max(alone.ads)), here)
        cause = Cause.TOO_SHORT if _units(if_longer) >= needed else Cause.TOO_FEW_BREAKS
        if not (text := context.closed(max(if_longer - fitted or alone.ads - fitted), here, where).text):
            return Why(cause, f"No break {where} falls in its weeks and dates.")
        most = counted(_units(fitted), "unit") if len(context.lengths) > 1 else f"{fitted.total():,}"
        limit = f"at most {most}" if fitted else "none"
        return Why(cause, f"Even with no other buyer, {limit} of its ads could air {where}. {text}")

    def _why_over(self, here: Flags, goal: Goal) -> Why | None:
        context, at = self.context, self.plan.at
        pinned = context.with_pins.paid[here[at[context.with_pins.paid]]]
        pinned_units = self.plan.seconds[pinned].sum() / UNIT_SECONDS
        if len(pinned) == goal.ads or (not self.is_share and pinned_units > goal.planned - goal.over + 1e-9):
            return context.pinned(pinned, f" in this {self.kind}")
        if self._is_rounded(goal):
            return self._rounding(goal)
        # Can more of the ads that are here, or already in a group that is short or has no goal, go to such groups?
        served = [key for key, each in self.goals.items() if each.wanted is not None and each.short < UNIT_TOLERANCE]
        welcome = ~np.isin(self.column, [self.columns.get(key, -1) for key in served])
        lengths, places = self.plan.seconds[context.movable], at[context.movable]
        there, ads = (Counter(lengths[flags[places]].tolist()) for flags in (welcome, welcome | here))
        alone = context.fitting(context.with_pins._replace(ads=ads), welcome)
        now = context.fitting(context.with_others._replace(ads=ads), welcome)
        if _units(now) > _units(there):
            return None
        if _units(alone) > _units(there):
            cause, text = context.closed(max(alone - now), welcome, f"in {self.kind}s that could take more")
            return Why(cause, f"The extra ads have nowhere better to go. {text}")
        if self.planned > self.wanted and not context.alone.seconds[welcome].any():
            return Why(Cause.ORDER, f"{self._totals('are')} The rest have to go somewhere.")
        return Why(Cause.TOO_FEW_BREAKS, f"The {self.kind}s that could take the extra ads have no break for them.")

    def _totals(self, verb: str) -> str:
        wanted = counted(self.wanted, self.noun)
        return f"The {self.term.noun} add up to {wanted}, and {figure(self.planned)} {verb} placed."

    def _remedy(self, column: int, goal: Goal, pairs: int) -> Remedy | None:
        """It takes airtime into the group, or out of it. Shares also drift with other moves."""
        if column < 0 or not (remedies := self.context.remedies):
            return None
        plan, costs = self.plan, remedies.costs.groups[self.term]
        if self._ranked is None:
            # First the ads that their group can best spare, and the breaks where one is most wanted.
            above = costs.excess[self.context.number]
            spare, wanting = (np.nan_to_num(np.clip(side, 0, 1), nan=0.5) for side in (above, -above))
            spots = remedies.spots[np.argsort(-spare[self.column[plan.at[remedies.spots]]], kind="stable")]
            self._ranked = spots, remedies.breaks[np.argsort(-wanting[self.column[remedies.breaks]], kind="stable")]
        spots, breaks = self._ranked
        spots = spots[(self.column[plan.at[spots]] == column) == bool(goal.over)]
        breaks = breaks[(self.column[breaks] == column) == bool(goal.short)]

        def excess(spots: Ints, to: Ints, back: Floats, _: Effects) -> Floats:
            units = plan.seconds[spots] / UNIT_SECONDS - back
            return costs.excess_after(plan.request[spots], plan.at[spots], to, units, column)

        alike = plan.breaks.show if self.term is WEEKS else plan.breaks.week
        return remedies.cheapest(spots, breaks, excess, goal.over - goal.short, pairs, alike)
