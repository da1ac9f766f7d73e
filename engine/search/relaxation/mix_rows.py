"""The mixes as rows of a program."""

from typing import NamedTuple

import numpy as np

from engine.model.mix import SLACK
from engine.search.base.problem import BASES
from engine.search.relaxation.program import NO_ROW
from engine.search.relaxation.totals import Totals
from engine.support.arrays import Ints, spans


class MixRows(NamedTuple):
    totals: Ints  # by basis and request: its mixes on one basis share a total
    ranges: Ints  # for the least and for the most, by range


def add_mixes(totals: Totals) -> MixRows:
    problem, build, ads, mix = totals.problem, totals.build, totals.ads, totals.problem.mix
    weights_of = np.full((len(BASES), len(problem.deals)), -1)
    weights_of[mix.mixes["basis"], mix.mixes["request"]] = mix.mixes["weights"]
    equations, columns = np.full(weights_of.shape, NO_ROW), np.zeros_like(weights_of)
    for basis, weights in enumerate(weights_of):
        if (wanted := weights >= 0).any():
            columns[basis] = totals.columns(wanted, totals.most_units * mix.weights.max(axis=1)[weights])
            values = ads.paid * mix.weights[weights[ads.request], ads.at]
            equations[basis] = totals.define(wanted, columns[basis], values)

    ranges, of = mix.ranges, mix.mixes[mix.ranges["mix"]]
    least = build.rows((ranges["least"] > 0) & (of["short"] > 0), low=-SLACK, short=of["short"])
    most = build.rows((ranges["most"] < 1) & (of["over"] > 0), low=SLACK, over=of["over"])
    ad, each = spans(mix.start[ads.request], np.diff(mix.start)[ads.request] * (ads.at != problem.dummy))
    counted_in = mix.range_of(each, ads.at[ad], ads.seconds[ad])
    weight = ads.paid[ad] * mix.weights[mix.mixes["weights"][each], ads.at[ad]]
    for rows, share in ((least, ranges["least"]), (most, ranges["most"])):
        build.enter(np.append(rows, NO_ROW)[counted_in], ads.column[ad], weight)
        build.enter(rows, columns[of["basis"], of["request"]], -share * totals.scale[of["request"]])
        build.switch_off(rows, totals.declined[of["request"]])
    return MixRows(equations, np.array([least, most]))
