"""What a file would change. Every kind is first compared with what is stored, which writes nothing, and then saved."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal
from zlib import crc32

from accounts.models import User
from accounts.permissions import Permission
from core.stale import Shown
from inventory.models import Season
from jobs.attempts import Report
from sheets.errors import RowError
from sheets.fields import RecordFault
from sheets.reading import Reading
from sheets.reporting import without_repeats

Effect = Literal["added", "changed", "unchanged"]
MOST_EXAMPLES = 12


def unreported(step: str, share: float | None) -> None:
    """For callers that show no progress."""


@dataclass(frozen=True, kw_only=True)
class Target:
    """Where a file goes, and on whose behalf. No user means a command, which may do all that a manager may."""

    season: Season
    user: User | None = None
    remove_missing: bool = False  # of a schedule: its shows lose the breaks that it does not list
    report: Report = unreported

    def can(self, permission: Permission) -> bool:
        return self.user is None or self.user.can(permission)


@dataclass
class Comparison:
    """`save` writes the sound rows. Call it in the transaction in which they were compared."""

    reading: Reading
    save: Callable[[], None] = lambda: None
    counts: Counter[Effect] = field(default_factory=Counter)
    faults: list[RowError] = field(default_factory=list)  # those that show only against what is stored
    blank: int = 0  # rows with nothing to save, besides those that the reader skipped
    removed: int = 0  # breaks
    unlisted: int = 0  # breaks of the file's shows that it does not list
    notices: list[str] = field(default_factory=list)
    examples: list[tuple[int, str, str, str]] = field(default_factory=list)  # row, what, before, after
    checksum: int = 0  # of every change, since only the first few are kept as examples
    next_url: str = ""  # once saved, where the result is best seen

    @property
    def errors(self) -> list[RowError]:
        return sorted([*self.reading.errors, *self.faults], key=lambda error: error.row)

    @property
    def listed_errors(self) -> list[RowError]:
        return without_repeats(self.errors, self.reading)

    @property
    def unknown(self) -> int:
        return len(self.reading.unknown_rows) + self.blank

    @property
    def faulty(self) -> int:
        """In a file with a column per show or week, each cell is an entry of its own."""
        return len({error[:2] if self.reading.across else error.row for error in self.errors})

    @property
    def changes_anything(self) -> bool:
        return bool(self.counts["added"] or self.counts["changed"] or self.removed)

    def refuse(self, row: int, value: object, fault: RecordFault) -> None:
        value = f"{value:.15g}" if isinstance(value, float) else value
        self.faults.append(self.reading.error(row, fault.field, value, str(fault)))

    def show_change(self, row: int, what: str, before: str, after: str) -> None:
        self.checksum ^= crc32(repr((row, what, before, after)).encode())
        if len(self.examples) < MOST_EXAMPLES:
            self.examples.append((row, what, before, after))

    def shown(self) -> Shown:
        """What a preview promises."""
        return {
            **{f"Rows {effect}": f"{self.counts[effect]:,}" for effect in ("added", "changed", "unchanged")},
            "Rows skipped": f"{self.unknown + self.faulty:,}",
            "Breaks removed": f"{self.removed:,}",
            "Checksum of the values to be replaced": f"{self.checksum:08x}",
        }

    def summary(self) -> str:
        parts = [f"{self.counts[effect]:,} {effect}" for effect in ("added", "changed", "unchanged")]
        removed = f" Breaks removed: {self.removed:,}." if self.removed else ""
        return f"{', '.join(parts)}, {self.unknown + self.faulty:,} skipped.{removed}"
