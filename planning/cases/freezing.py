"""Stores a case, once it is known to load again."""

import gzip
import json
from typing import Any

from core.errors import Refusal
from engine.case import Case
from engine.case_file import CaseError, case_to_dict, parse_case
from engine.support.collector import collector_paused
from inventory.models import Season
from planning.models import FrozenCase


@collector_paused()
def freeze(case: Case, season: Season, sources: dict[str, Any]) -> FrozenCase:
    """The caller saves it, with the run or plan that it is for."""
    if not case.breaks:
        raise Refusal(f"{case.name} has no breaks yet. Add its shows first.")
    if not case.requests:
        raise Refusal(f"{case.name} has no submitted requests, so there is nothing to plan.")
    content = case_to_dict(case)
    try:
        parse_case(content, check_names=False)
    except CaseError as error:
        raise Refusal(f"{case.name} cannot be planned: {error}") from None
    compressed_file = gzip.compress(json.dumps(content, separators=(",", ":")).encode(), compresslevel=3)
    return FrozenCase(season=season, compressed_file=compressed_file, sources=sources)
