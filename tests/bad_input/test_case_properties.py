"""Any case or plan file is either read faithfully or refused in one line."""

import copy
import json
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import Refusal
from engine.appraisal import appraise
from engine.case_file import CaseError, case_to_dict, parse_case, read_case
from engine.plan_file import PlanError, parse_plan, plan_to_dict, read_plan
from planning.cases.building import build_case
from planning.cases.loading import load_case
from tests.bad_input.generating import ODD_NUMBERS, ODD_TEXTS, damaged, seeded, undone
from tests.support import ROOT

CASE, _, PLAN = map(
    json.loads, re.findall(r"```json\n(.*?)```", (ROOT / "docs/file-formats.md").read_text(), re.DOTALL)
)
TEXTS = ODD_TEXTS | st.sampled_from(["\ud800", "News", "Cola", "audience", "spend", "1", "030", "9999"]) | st.text()
NUMBERS = ODD_NUMBERS | st.integers() | st.floats()
VALUES = st.recursive(
    st.none() | st.booleans() | NUMBERS | TEXTS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=4,
)


def slots(node):
    """Each value in the file, as its container and its key there."""
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


@st.composite
def edited(draw, sound):
    content = copy.deepcopy(sound)
    for _ in range(draw(st.integers(1, 2))):
        node, key = draw(st.sampled_from(list(slots(content))))
        edit = draw(st.sampled_from(["alike", "alike", "any", "drop", "copy"]))
        if edit == "drop":
            del node[key]
        elif edit == "copy" and isinstance(node, dict):
            node[draw(TEXTS)] = copy.deepcopy(node[key])
        elif edit == "copy":
            node.append(copy.deepcopy(node[key]))
        else:
            node[key] = draw(VALUES if edit == "any" else TEXTS if isinstance(node[key], str) else ODD_NUMBERS)
    return json.dumps(content).encode()


@st.composite
def renamed(draw):
    """The case with a demographic that no request wants, and with one name changed wherever it stands."""
    content = json.dumps(CASE).replace('"audience": {', '"audience": {"Kids": [9, 1], ')
    name = draw(st.sampled_from(["Kids", "News", "Cola", "A18-49", "Soft drinks", "example"]))
    return content.replace(json.dumps(name), json.dumps(draw(TEXTS))).encode()


@pytest.fixture
def read(tmp_path):
    """What the reader makes of the bytes, or None if it refuses them in one line that names the file."""

    def attempt(reader, content):
        path = tmp_path / "file.json"
        path.write_bytes(content)
        try:
            return reader(path)
        except (CaseError, PlanError) as error:
            (line,) = str(error).encode().decode().splitlines()
        assert line.startswith(f"{path}: ")
        return None

    return attempt


@seeded(150)
@given(content=edited(CASE) | renamed() | damaged(json.dumps(CASE).encode()))
def test_a_case_that_is_read_can_be_written_again_and_costed(read, content):
    if case := read(read_case, content):
        assert parse_case(json.loads(json.dumps(case_to_dict(case), allow_nan=False))) == case
        assert math.isfinite(appraise(case, [pin for request in case.requests for pin in request.pinned]).cost.total)


@seeded(40)
@given(content=edited(CASE) | renamed())
def test_a_case_that_is_loaded_comes_back_from_the_database(db, read, content):
    if not (case := read(read_case, content)):
        return
    with undone():
        try:
            season = load_case(case)
        except Refusal:
            return
        stored = build_case(season)
    assert {slot.place: slot for slot in stored.breaks} == {slot.place: slot for slot in case.breaks}
    assert [(each.id, each.ads) for each in stored.requests] == [(each.id, each.ads) for each in case.requests]


@seeded(100)
@given(content=edited(PLAN) | damaged(json.dumps(PLAN).encode()))
def test_a_plan_that_is_read_can_be_written_again(read, content):
    if plan := read(read_plan, content):
        assert parse_plan(json.loads(json.dumps(plan_to_dict(plan), allow_nan=False))) == plan
