"""Plans that the engine has made for the demo's seasons, so that a first start need not wait for it to compile.

Each is named after its case, and so is never used for another. `python -m salesplan_site.demo` makes them again.
"""

import gzip
import hashlib
import json
from dataclasses import asdict, replace
from pathlib import Path

from engine.case import Case
from engine.case_file import case_to_dict
from engine.plan import Result
from engine.plan_file import parse_plan, plan_to_dict

FOLDER = Path(__file__).parent / "plans"


def path_for(case: Case) -> Path:
    content = json.dumps(case_to_dict(replace(case, name="")), sort_keys=True)  # the name holds the year
    return FOLDER / f"{hashlib.sha256(content.encode()).hexdigest()[:16]}.json.gz"


def read_result(case: Case) -> Result | None:
    path = path_for(case)
    if not path.exists():
        return None
    content = json.loads(gzip.decompress(path.read_bytes()))
    return Result(**content | {"plan": parse_plan(content["plan"])})


def write_result(case: Case, result: Result) -> None:
    content = asdict(result) | {"plan": plan_to_dict(result.plan)}
    FOLDER.mkdir(exist_ok=True)
    path_for(case).write_bytes(gzip.compress(json.dumps(content).encode(), mtime=0))
