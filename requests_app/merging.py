"""When two people edit one request at once: joins the second's typing with what the first has saved."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from django.http import QueryDict

from requests_app.forms import RequestForm

Posted = Mapping[str, list[str]]

# Fields that make sense only together are taken together: a goal means nothing without its unit.
_GROUPS = {
    "money": ("budget", "cpm", "target", "no_guarantee"),
    "ads": ("ad_count", "length_"),
    "weeks": ("week_", "hiatus", "blank_weeks_open"),
    "shows": ("show_", "barred", "dayparts"),
}


class TheirChange(NamedTuple):
    label: str
    theirs: str
    yours: str | None  # None if their change was taken into the form


def merge(posted: QueryDict, saved: RequestForm) -> tuple[QueryDict, list[TheirChange]]:
    """The second person's fields, plus the first's changes wherever the second touched nothing."""
    base, theirs = _read_base(posted.get("base", "")), saved.initial_as_posted()
    names = [name for name, field in saved.fields.items() if not field.disabled]
    mine = {name: posted.getlist(name) for name in names}
    touched = {_group(name) for name in names if _differ(mine, base, name)}
    merged, changes = posted.copy(), []
    for name in names:
        if not _differ(theirs, base, name) or not _differ(theirs, mine, name):
            continue
        clash = _group(name) in touched
        if not clash:
            merged.setlist(name, theirs.get(name, []))
        yours = _in_words(saved, name, mine) if clash else None
        changes.append(TheirChange(str(saved[name].label), _in_words(saved, name, theirs), yours))
    return merged, changes


def _read_base(text: str) -> Posted:
    """The form's fields when the edit began. Without them, everything typed counts as a change."""
    try:
        return {name: [str(value) for value in values] for name, values in json.loads(text).items()}
    except (ValueError, TypeError, AttributeError, RecursionError):
        return {}


def _group(name: str) -> str:
    return next((group for group, starts in _GROUPS.items() if name.startswith(starts)), name)


def _texts(data: Posted, name: str) -> list[str]:
    return [text for value in data.get(name, []) if (text := value.replace("\r\n", "\n").strip())]


def _differ(one: Posted, other: Posted, name: str) -> bool:
    return sorted(_texts(one, name)) != sorted(_texts(other, name))


def _in_words(form: RequestForm, name: str, data: Posted) -> str:
    labels = {"on": "ticked"} | {str(value): str(label) for value, label in getattr(form.fields[name], "choices", ())}
    return ", ".join(labels.get(text, text).replace("\n", ", ") for text in _texts(data, name)) or "blank"
