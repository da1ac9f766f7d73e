"""Reads and writes the plan file."""

import json
import math
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from engine.files import json_file as read
from engine.files.case_file import parse_spot, spot_to_dict
from engine.files.json_file import FilePath, InputError, fail
from engine.model import limits
from engine.model.case import Spot
from engine.model.plan import Plan
from engine.support.collector import collector_paused
from engine.support.wording import shown

_MAKE_GOOD = ', "make_good": true'


class PlanError(InputError):
    """A faulty plan file. The message is one line that names the field or value."""


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    spots = [{"request": spot.request, **spot_to_dict(spot)} for spot in plan.spots]
    earned = {} if plan.profit is None else {"profit": plan.profit, "ceiling": plan.ceiling}
    return {"cost": plan.cost, "bound": plan.bound, **earned, "spots": spots}


@collector_paused()
def write_plan(plan: Plan, path: FilePath, **extra: object) -> None:
    """Write the plan with any further keys. A failure leaves the file that was there before."""
    figures = {key: value for key, value in (extra | plan_to_dict(replace(plan, spots=()))).items() if key != "spots"}
    head = json.dumps(figures, allow_nan=False).replace('{"request"', '\n{"request"').removesuffix("}")
    content = f'{head}, "spots": [{", ".join(_spot_lines(plan.spots))}]}}\n'
    if Path(path).exists() and not Path(path).is_file():
        Path(path).write_text(content, encoding="utf-8")  # a pipe or a device must not be replaced
        return
    target = Path(path).resolve()
    draft = target.with_name(f".plan-{os.getpid()}.part")
    try:
        draft.write_text(content, encoding="utf-8")
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _spot_lines(spots: Iterable[Spot]) -> list[str]:
    """The items of `plan_to_dict`, a line each. Encoding a network's one by one takes three times as long."""
    text = cache(json.dumps)
    return [
        f'\n{{"request": {text(request)}, "show": {text(show)}, "week": {week}, "day": {day}, "number": {number}, '
        f'"seconds": {seconds}{_MAKE_GOOD if make_good else ""}}}'
        for request, (show, week, day, number), seconds, make_good in spots
    ]


def read_plan(path: FilePath) -> Plan:
    try:
        data = read.mapping(read.load_json(path, limits.MOST_FILE_BYTES), "the plan")
        if isinstance(spots := data.get("spots"), list) and len(spots) > limits.MOST_ADS:
            fail("", f"the plan has {len(spots):,} spots, and the limit is {limits.MOST_ADS:,}")
        return parse_plan(data)
    except InputError as error:
        raise PlanError(f"{path}: {error}") from None


@collector_paused()
def parse_plan(data: object) -> Plan:
    """Turn a decoded plan file into a plan, or raise PlanError. Keys that it does not know are passed over."""
    try:
        top = read.record(data, "the plan", ("spots", "cost"), None)
        spots = []
        for index, item in enumerate(read.sequence(top["spots"], "spots")):
            where = f"spots[{index}]"
            read.record(item, where, ("request", "show", "week", "number", "seconds"), None)
            spots.append(parse_spot(item, read.text(item["request"], f"{where}.request"), where))
        claims = {key: _finite(top[key], key) for key in ("bound", "profit", "ceiling") if top.get(key) is not None}
        return Plan(spots=tuple(spots), cost=_finite(top["cost"], "cost"), **claims)
    except InputError as error:
        raise PlanError(str(error)) from None


def _finite(value: Any, where: str) -> float:
    if type(value) not in (int, float) or abs(value) > 1e300 or math.isnan(value):
        fail(where, f"must be a number, not {shown(value)}")
    return float(value)
