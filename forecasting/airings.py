"""Airings as columns, which is how a history of half a million rows stays small and quick."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import date, time
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
YEAR = 365.25
NO_TIME, WHOLE_AIRING = -1, 0


@dataclass(frozen=True)
class Airings:
    """Past ones with their viewers, or future ones without."""

    show: NDArray[np.object_]
    demographic: NDArray[np.object_]
    day: Ints  # as date.toordinal gives it
    minute: Ints  # after midnight, or NO_TIME
    number: Ints  # of the break, or WHOLE_AIRING
    viewers: Floats

    @classmethod
    def of(
        cls,
        shows: Sequence[str],
        demographics: Sequence[str],
        dates: Iterable[date],
        *,
        times: Iterable[time | None] | None = None,
        breaks: Iterable[int | None] | None = None,
        viewers: Iterable[float] | None = None,
    ) -> Self:
        blanks = [None] * len(shows)
        minutes = (NO_TIME if each is None else 60 * each.hour + each.minute for each in times or blanks)
        return cls(
            show=np.array(shows, dtype=object),
            demographic=np.array(demographics, dtype=object),
            day=np.fromiter(map(date.toordinal, dates), np.int64),
            minute=np.fromiter(minutes, np.int64),
            number=np.fromiter((each or WHOLE_AIRING for each in breaks or blanks), np.int64),
            viewers=np.full(len(shows), np.nan) if viewers is None else np.fromiter(viewers, np.float64),
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(**{each.name: np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)})

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, rows: NDArray[Any]) -> Self:
        return type(self)(**{each.name: getattr(self, each.name)[rows] for each in fields(self)})

    @property
    def weekday(self) -> Ints:
        """0 is Monday."""
        return (self.day - 1) % 7


def groups(*columns: NDArray[Any]) -> Iterator[tuple[Any, Ints]]:
    """Each distinct value, or tuple of values, with the rows that have it."""
    rows: dict[Any, list[int]] = {}
    keys = columns[0].tolist() if len(columns) == 1 else zip(*(column.tolist() for column in columns), strict=True)
    for row, key in enumerate(keys):
        rows.setdefault(key, []).append(row)
    return ((key, np.array(own)) for key, own in rows.items())
