"""The audit trail. Record a change in the transaction that makes it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.db.models import Model, QuerySet

from accounts.models import AuditEntry, User
from accounts.search_text import search_text

Changes = Mapping[str, tuple[Any, Any]]


def record(
    user: User | None, action: str, subject: Model, *, changes: Changes | None = None, **data: Any
) -> AuditEntry:
    """`action` is a dotted code such as "show.changed". No user means a command did it."""
    rows = [[label, _as_json(before), _as_json(after)] for label, (before, after) in (changes or {}).items()]
    data = {key: _as_json(value) for key, value in data.items()}
    return AuditEntry.objects.create(
        user=user,
        action=action,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        subject_name=str(subject),
        subject_code=getattr(subject, "code", ""),
        changes=rows,
        data=data,
        search_text=search_text(action, str(subject), rows, data),
    )


def _as_json(value: Any) -> Any:
    """A Decimal is logged as a number, where Django's encoder would make it a text."""
    return float(value) if isinstance(value, Decimal) else value


def history(subject: Model) -> QuerySet[AuditEntry]:
    entries = AuditEntry.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)
    return entries.select_related("user")


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> Changes:
    """The labels whose values differ between two descriptions of one thing."""
    pairs = {label: (before.get(label), after.get(label)) for label in {**before, **after}}
    return {label: (old, new) for label, (old, new) in pairs.items() if old != new}
