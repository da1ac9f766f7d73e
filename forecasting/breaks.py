"""How a break's audience differs from its airing's, where the history has breaks."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from forecasting.airings import WHOLE_AIRING, Airings, groups
from forecasting.levels import blend

BREAKS_THAT_A_PRIOR_IS_WORTH = 4


class BreakPattern:
    def __init__(self, history: Airings) -> None:
        """`history` is of one demographic."""
        self._ratios: dict[tuple[str, int], list[float]] = defaultdict(list)  # logarithms of break over airing
        self.airings = self._one_row_per_airing(history) if history.number.any() else history
        self._by_number: dict[int, list[float]] = defaultdict(list)
        self._by_show: dict[str, list[float]] = defaultdict(list)
        for (show, number), ratios in self._ratios.items():
            self._by_number[number] += ratios
            self._by_show[show] += ratios
        freedom = sum(len(ratios) - 1 for ratios in self._ratios.values())
        squares = sum(float(np.var(ratios)) * len(ratios) for ratios in self._ratios.values())
        self.variance = squares / freedom if freedom else 0.0

    def shift(self, show: str, number: int) -> float:
        """What to add to the airing's logarithm. A show with few such breaks follows its others, or the network's."""
        if number == WHOLE_AIRING:
            return 0.0
        usual = self._by_show.get(show) or self._by_number.get(number) or [0.0]
        own = self._ratios.get((show, number), [])
        return blend(float(np.mean(own or [0])), len(own), float(np.mean(usual)), BREAKS_THAT_A_PRIOR_IS_WORTH)

    def _one_row_per_airing(self, history: Airings) -> Airings:
        """An airing that was measured only in its breaks has their mean."""
        kept, viewers = [], history.viewers.copy()
        for (show, _), rows in groups(history.show, history.day):
            wholes, breaks = rows[history.number[rows] == WHOLE_AIRING], rows[history.number[rows] != WHOLE_AIRING]
            if len(breaks):
                airing = float(history.viewers[wholes if len(wholes) else breaks].mean())
                for number, ratio in zip(history.number[breaks], np.log(history.viewers[breaks] / airing), strict=True):
                    self._ratios[show, int(number)].append(float(ratio))
                if not len(wholes):
                    wholes, viewers[breaks[0]] = breaks[:1], airing
            kept += wholes.tolist()
        return replace(history, viewers=viewers, number=np.zeros_like(history.number))[np.array(kept)]
