"""The guard against stale pages. A form posts back what its page showed, signed, in the field `seen`.

- An edit form uses `Edit`. If what is stored has changed, the form comes back with both people's work in it.
- A confirmation passes `seen` to its action, which calls `require_unchanged` under its lock.
- A form that creates something uses `core.repeats.once`.

Templates write the field with `{% guard edit %}` or `{% guard shown %}`. A post without it, as from a program, is
taken as it is.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

from django import forms
from django.core import signing
from django.db import transaction
from django.http import HttpRequest, HttpResponseBase, QueryDict

from core.errors import Refusal

SEEN = "seen"
DIFFERENCES_NAMED = 4
_TICKS = (("on", "ticked"), ("", "not ticked"))

Form = TypeVar("Form", bound=forms.BaseForm)
View = TypeVar("View", bound=Callable[..., HttpResponseBase])
Shown = Mapping[str, str]  # a confirmation's figures as people read them, by label


def seal(state: Mapping[str, Any]) -> str:
    return signing.Signer(salt=__name__).sign_object(dict(state), compress=True)


def unseal(seen: str) -> dict[str, Any]:
    """Empty if this server did not sign it, so that everything counts as changed."""
    try:
        return dict(signing.Signer(salt=__name__).unsign_object(seen))
    except signing.BadSignature:
        return {}


class StalePage(Refusal):
    """What a confirmation showed is no longer so. The message lists what differs."""


def require_unchanged(seen: str | None, now: Shown, *, only: Iterable[str] | None = None) -> None:
    """Raises StalePage. `only` are the labels to compare, where a page showed more than was chosen from it."""
    if seen is None:
        return
    then = unseal(seen)
    labels = [label for label in ({**now, **then} if only is None else only) if then.get(label) != now.get(label)]
    if labels:
        named = (f"{label}: {then.get(label) or 'none'} → {now.get(label) or 'none'}" for label in labels)
        more = f"; and {len(labels) - DIFFERENCES_NAMED:,} more" if len(labels) > DIFFERENCES_NAMED else ""
        listed = "; ".join(list(named)[:DIFFERENCES_NAMED])
        raise StalePage(f"Nothing was done, because this has changed since you saw it. {listed}{more}. Look again.")


def atomic_post(view: View) -> View:
    """A POST runs in one transaction, so that a lock taken before `Edit` compares is held until the save."""

    @wraps(view)
    def answer(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return (transaction.atomic(view) if request.method == "POST" else view)(request, *args, **kwargs)

    return cast(View, answer)


class Difference(NamedTuple):
    label: str
    theirs: str
    yours: str | None  # None if the author had not touched it, so that the form has taken their value


class Edit:
    """A three-way merge of what an edit form showed, what was posted and what is stored now."""

    def __init__(self, posted: QueryDict | None) -> None:
        self.posted = posted
        self._shown = unseal(posted.get(SEEN, "")) if posted is not None and SEEN in posted else None
        self._stored: dict[str, list[str]] = {}
        self._differences: list[Difference] = []

    @property
    def seen(self) -> str:
        """For the page that is drawn now. Sending that page again therefore overrules what it lists."""
        return seal(self._stored)

    @property
    def differences(self) -> list[Difference]:
        """Those that name the author's own values come first. Ask once every field has been merged."""
        removed = (name for name in self._shown or () if name not in self._stored and self._is_touched(name))
        lost = (Difference("A field that you changed", "removed", ", ".join(self._typed(name))) for name in removed)
        return sorted([*self._differences, *lost], key=lambda difference: difference.yours is None)

    def is_valid(self, *parts: Any) -> bool:
        """Whether these forms or tables may be saved."""
        return self.posted is not None and all([part.is_valid() for part in parts]) and not self.differences  # noqa: C419

    def bind(self, form: Form, *, group: Callable[[str], str] = str, overruled: Collection[str] = ()) -> Form:
        """Merge a form that is built on `posted` and on what is stored now.

        Fields with the same `group` make sense only together: if the author touched one, all stay as posted.
        An `overruled` group that has changed takes what is stored instead, and the author's values are only listed.
        """
        fields = [(field, as_posted(field)) for field in form if not field.field.disabled]
        touched = {group(field.name) for field, _ in fields if self._is_touched(field.html_name)}
        changed = {group(field.name) for field, stored in fields if self._has_changed(field.html_name, stored)}
        reset, taken = changed.intersection(overruled), {}
        for field, stored in fields:
            name, label, choices = field.html_name, str(field.label), getattr(field.field, "choices", ())
            if isinstance(field.field.widget, forms.CheckboxInput):
                choices = _TICKS
            self._stored[name] = stored
            if group(field.name) in reset:
                taken[name] = stored
                self._compare(name, label, self._is_touched(name), choices)
            elif self._has_changed(name, stored):
                is_kept = group(field.name) in touched
                if self._compare(name, label, is_kept, choices) and not is_kept:
                    taken[name] = stored
        if taken:
            form.data = data = cast(QueryDict, form.data).copy()
            for name, texts in taken.items():
                data.setlist(name, texts)
        return form

    def merge(self, name: str, label: str, stored: str) -> str:
        """The text of one box that is not a form's field. If it was not posted, it keeps what is stored."""
        self._stored[name] = texts = [stored] if stored else []
        is_kept = self._is_touched(name)
        is_taken = self._has_changed(name, texts) and self._compare(name, label, is_kept) and not is_kept
        return stored if self.posted is None or is_taken else self.posted.get(name, stored).strip()

    def watch(self, label: str, stored: str) -> bool:
        """Whether a fact that has no field, such as a status, has changed. If so, the form is held back."""
        self._stored[label] = [stored]
        if has_changed := self._has_changed(label, [stored]):
            self._differences.append(Difference(label, stored, None))
        return has_changed

    def _has_changed(self, name: str, stored: list[str]) -> bool:
        return self._shown is not None and sorted(stored) != sorted(self._shown.get(name, ()))

    def _compare(self, name: str, label: str, names_yours: bool, choices: Any = ()) -> bool:
        """Whether what was typed differs from what is stored. If so, it is listed."""
        stored, typed = self._stored[name], self._typed(name)
        if sorted(stored) == sorted(typed):
            return False
        words = {str(value): str(text) for value, text in choices}
        empty = words[""] if choices == _TICKS else "blank"
        theirs, yours = (", ".join(words.get(text, text) for text in texts) or empty for texts in (stored, typed))
        self._differences.append(Difference(label, theirs, yours if names_yours else None))
        return True

    def _typed(self, name: str) -> list[str]:
        return _texts(self.posted.getlist(name)) if self.posted else []

    def _is_touched(self, name: str) -> bool:
        return self._shown is not None and sorted(self._typed(name)) != sorted(self._shown.get(name, ()))


def as_posted(field: forms.BoundField) -> list[str]:
    """What a browser would post for the field's initial value."""
    value, widget = field.field.prepare_value(field.initial), field.field.widget
    if isinstance(widget, forms.CheckboxInput):
        return ["on"] if value else []
    written = widget.format_value(value)
    return _texts(written if isinstance(written, list) else [written or ""])


def _texts(values: Iterable[object]) -> list[str]:
    return [text for value in values if (text := str(value).replace("\r\n", "\n").strip())]
