"""Turns the requests' mixes into arrays."""

from collections.abc import Sequence

import numpy as np

from engine.model.case import OTHERS, Break, Case, MixBy, Request
from engine.model.mix import ANY_SHARE, MIXES, Group, Mixes, range_of, ranges_of
from engine.search.base.problem import BASES, BY_LENGTH, MIX, NO_RANGE, RANGE, MixTables, Tables
from engine.support.arrays import Floats


def mix_tables(case: Case, slots: Sequence[Break], requests: Sequence[Request], tables: Tables) -> MixTables:
    wanted = [list(ranges_of(request)) for request in requests]
    ways = list(dict.fromkeys(mix.by for own in wanted for mix, _, _ in own if mix.by != "length"))
    known, columns = Mixes(case), dict[tuple[MixBy, Group], int]()
    break_column = np.full((len(slots) + 1, len(ways)), -1, dtype=np.int32)
    groups: dict[MixBy, list[Group]] = {}
    for way, by in enumerate(ways):
        of_break = [known.group(by, getattr(slot.place, MIXES[by].key)) for slot in slots]
        break_column[:-1, way] = [columns.setdefault((by, group), len(columns)) for group in of_break]
        groups[by] = list(dict.fromkeys(of_break))
    length_column = np.full(tables.ads["seconds"].max(initial=0) + 1, -1, dtype=np.int32)
    for seconds in np.unique(tables.ads["seconds"]).tolist():
        length_column[seconds] = columns.setdefault(("length", seconds), len(columns))

    # The last column has no range. It stands for the dummy, and for no length.
    range_at = np.full((len(requests), len(columns) + 1), NO_RANGE, dtype=np.int32)
    mixes, ranges = list[tuple[float, ...]](), list[tuple[float, ...]]()
    for number, (request, own) in enumerate(zip(requests, wanted, strict=True)):
        rates, demographic = case.rates_for(request) if own else None, tables.requests["demographic"][number]
        for mix, basis, given in own:
            first = len(ranges)
            for group in dict.fromkeys([*groups.get(mix.by, request.ad_lengths), *given]):
                if group != OTHERS and (limits := range_of(given, group)) != ANY_SHARE:
                    if (mix.by, group) in columns:
                        range_at[number, columns[mix.by, group]] = len(ranges)
                    ranges.append((*limits, 0.0, len(mixes)))
            if len(ranges) > first:
                short, over = (getattr(rates, rate.name) for rate in (mix.rates.short, mix.rates.over))
                way, kind = BY_LENGTH if mix.by == "length" else ways.index(mix.by), BASES.index(basis)
                weights = kind + demographic * (basis == "audience")
                mixes.append((short, over, 0.0, 0.0, number, way, kind, weights, first, len(ranges)))
    table = np.array(mixes, dtype=MIX)
    return MixTables(
        mixes=table,
        start=np.searchsorted(table["request"], np.arange(len(requests) + 1)).astype(np.int32),
        ranges=np.array(ranges, dtype=RANGE),
        range_at=range_at,
        break_column=break_column,
        length_column=length_column,
        weights=_weights(known, requests, tables) if mixes else np.zeros((0, 0)),
    )


def _weights(known: Mixes, requests: Sequence[Request], tables: Tables) -> Floats:
    demographics = dict.fromkeys(request.demographic for request in requests)
    averages = [1.0, known.average("spend", ""), *(known.average("audience", name) for name in demographics)]
    is_real = np.arange(len(tables.breaks)) < len(tables.breaks) - 1
    return np.vstack([is_real, tables.breaks["price"], tables.audience["mean"]]) / np.array(averages)[:, None]
