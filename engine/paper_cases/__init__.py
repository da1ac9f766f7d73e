"""The cases of Cosgun and Gultas, "Sales plan generation problem on TV broadcasting" (2016).

Requests, conflicts, rates and the published plans are the paper's. It prints no audience data or
break sizes, so those are reconstructed: see docs/model.md.
"""

from pathlib import Path

from engine.files.case_file import read_case
from engine.files.plan_file import read_plan
from engine.model.case import Case
from engine.model.plan import Plan

NAMES = ("5.1-free", "5.1-rivals", "5.2")


def paper_case_path(name: str) -> Path:
    return Path(__file__).with_name(f"paper-{name}.json")


def paper_case(name: str) -> Case:
    return read_case(paper_case_path(name))


def published_plan(name: str) -> Plan:
    return read_plan(paper_case_path(name).with_suffix(".published.json"))
