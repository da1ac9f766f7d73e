"""Where released data is today. A change to stored data is declared here, and the released files stay as they are.

Whatever is not listed must be where it was, with the value that it had.
"""

import operator
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

CENT = Decimal("0.01")


class Column(NamedTuple):
    """A released column today."""

    name: str = ""  # if it has another
    agrees: Callable = operator.eq  # of the released value and today's
    via: tuple[str, str] | None = None  # if it is in another table: the foreign key that leads there, and that table


def to_the_cent(released, today):
    return today == (None if released is None else Decimal(str(released)).quantize(CENT, ROUND_HALF_UP))


def within_a_cent(released, today):
    """For the parts of a sum, which are rounded so that they add up."""
    return today == today.quantize(CENT) and abs(today - Decimal(str(released))) <= CENT


def renamed(names):
    return lambda released, today: today == names.get(released, released)


def converted(convert):
    return lambda released, today: today == convert(released)


# Released table -> its name today.
TABLES = {
    "planning_legalterms": "offers_legalterms",
    "planning_deliverytotal": "delivery_deliverytotal",
    "planning_makegoodoffer": "delivery_makegoodoffer",
    "planning_settlement": "delivery_settlement",
}

# Released "table.column" -> what became of it, as in
#   "planning_booking.price": Column(agrees=to_the_cent),
#   "planning_run.failure": Column("message", via=("job_id", "jobs_job")),
#   "planning_run.progress": Column(agrees=converted(lambda rows: [dict(zip(NAMES, row)) for row in rows])),
COLUMNS = {
    "planning_frozencase.sources": Column(agrees=lambda released, today: today == released | {"pins": today["pins"]}),
    "accounts_auditentry.subject_type": Column(agrees=renamed({"planning.legalterms": "offers.legalterms"})),
}

# Released "table" or "table.column" -> why no user loses anything without it.
DROPPED: dict[str, str] = {}

# Released table -> why an upgrade adds rows to it.
GAINS_ROWS: dict[str, str] = {}

# Address -> each figure that the release showed there and that is rightly gone -> why.
CORRECTED: dict[str, dict[str, str]] = {}
