"""Saves a file, for the pages and the command alike."""

from collections.abc import Callable

from django.db import transaction

from accounts.audit import record
from audiences.models import RatingSeries
from core.errors import Refusal
from core.locks import lock_table
from core.stale import StalePage, require_unchanged
from imports.catalogue import Importer
from imports.comparing.comparison import Comparison, Target
from inventory.locking import lock_season
from sheets.books import Book
from sheets.fields import Choices


class ImportRefusal(Refusal):
    """Nothing was saved. The message is for the user, and the comparison is as it stands now."""

    def __init__(self, message: str, comparison: Comparison, *, is_stale: bool = False) -> None:
        super().__init__(message if is_stale else f"Nothing was imported. {message}")
        self.comparison = comparison


def import_book(
    importer: Importer,
    book: Book,
    choices: Choices,
    target: Target,
    *,
    file_name: str,
    skippable: float = 0,
    seen: str | None = None,
    on_saved: Callable[[Comparison], None] | None = None,
) -> Comparison:
    """All or nothing, but for as many faulty rows as are `skippable`. Raises ImportRefusal and SheetError."""
    compare = importer.read(book, choices, target)  # the slow part, and it needs no lock
    with transaction.atomic():
        _lock(importer, target)
        comparison = compare()
        check_importable(comparison, skippable)
        try:
            require_unchanged(seen, comparison.shown())
            comparison.save()
        except Refusal as error:
            raise ImportRefusal(str(error), comparison, is_stale=isinstance(error, StalePage)) from None
        if comparison.changes_anything and target.season.pk:
            changes = {importer.title: (None, file_name), "Rows": (None, comparison.summary())}
            record(target.user, "file.imported", target.season, changes=changes)
        if on_saved:
            on_saved(comparison)
    return comparison


def check_importable(comparison: Comparison, skippable: float) -> None:
    if questions := comparison.reading.questions:
        raise ImportRefusal(questions[0].text, comparison)
    if comparison.faulty > skippable:
        raise ImportRefusal(f"Rows with errors: {comparison.faulty:,}.", comparison)
    if not comparison.counts.total():
        raise ImportRefusal("The file has no row that can be used.", comparison)


def _lock(importer: Importer, target: Target) -> None:
    """So that what was compared still holds when it is saved."""
    if importer.name == "ratings":
        lock_table(RatingSeries)
    else:
        lock_season(target.season.pk)
