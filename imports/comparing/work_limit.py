"""Limits the work that a file asks for. Its size does not, since one row can name every break of a season."""

from sheets.errors import SheetError

MOST_NAMED = 5_000_000


class WorkLimit:
    """Counts the breaks and weeks that a file's rows name, repeats and faulty rows included."""

    def __init__(self) -> None:
        self.named = 0

    def add(self, count: int) -> None:
        self.named += count
        if self.named > MOST_NAMED:
            raise SheetError(
                f"The rows name more than {MOST_NAMED:,} breaks or weeks in all. Remove repeats, or split the file."
            )
