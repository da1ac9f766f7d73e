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


def named(names):
    return converted(lambda values: {"version": 1} | dict(zip(names.split(), values, strict=True)))


def by_column(names):
    return converted(
        lambda rows: {"version": 1} | {name: [row[at] for row in rows] for at, name in enumerate(names.split())}
    )


def with_named_bookings(sources):
    bookings = {code: {"id": key, "revision": revision} for code, (key, revision) in sources["bookings"].items()}
    return sources | {"version": 1, "bookings": bookings}


TALLY = "measured_ads delivered unmeasured_ads unmeasured coming_ads coming spread"
FOLDED = str.maketrans("–“”’ı", '-""\'i')  # what search keys also ignore
GOAL = "wanted planned ads units cost"

# Released table -> its name today.
TABLES = {
    "planning_legalterms": "offers_legalterms",
    "planning_deliverytotal": "delivery_deliverytotal",
    "planning_makegoodoffer": "delivery_makegoodoffer",
    "planning_settlement": "delivery_settlement",
}

# Released "table.column" -> what became of it, as in
#   "planning_booking.price": Column(agrees=to_the_cent),
COLUMNS = {
    "planning_frozencase.sources": Column(
        agrees=lambda released, today: today == with_named_bookings(released) | {"pins": today["pins"]}
    ),
    "planning_requestresult.weeks": Column(agrees=by_column(f"week {GOAL}")),
    "planning_requestresult.shows": Column(agrees=by_column(f"show {GOAL}")),
    "accounts_auditentry.search_text": Column(agrees=converted(lambda text: text.translate(FOLDED))),
    "audiences_ratingseries.show_key": Column(agrees=converted(lambda text: text.translate(FOLDED))),
    "planning_booking.terms": Column("deal_terms"),
    "requests_app_request.budget": Column(agrees=to_the_cent),
    "planning_booking.price": Column(agrees=to_the_cent),
    "planning_pin.price": Column(agrees=within_a_cent),
    "planning_displacedspot.price": Column(agrees=within_a_cent),
    "planning_settlement.scatter_value": Column(agrees=to_the_cent),
    "planning_settlement.cash_at_stake": Column(agrees=to_the_cent),
    "planning_deliverytotal.stamp": Column("data_version"),
    "planning_deliverytotal.figures": Column(agrees=named(TALLY)),
    "planning_makegoodoffer.stamp": Column("data_version"),
    "planning_makegoodoffer.market": Column("availability_version"),
    "planning_makegoodoffer.figures": Column(agrees=named(TALLY)),
    "planning_makegoodoffer.spots": Column(agrees=by_column("show week day number seconds viewers value")),
    "accounts_auditentry.subject_type": Column(agrees=renamed({"planning.legalterms": "offers.legalterms"})),
}

ITS_JOB = ("job_id", "jobs_job")
RUN_STEPS = {
    "preparing": "Looking for a first plan",
    "searching": "Improving the plan",
    "saving": "Checking and saving the plan",
}


def _named_readings(rows):
    names = ("seconds", "cost", "bound", "unplaced_seconds")
    return {"version": 1, "readings": [dict(zip(names, row, strict=True)) for row in rows]}


COLUMNS |= {
    **{
        f"planning_run.{name}": Column(via=ITS_JOB)
        for name in ("state", "attempt", "started_at", "heartbeat_at", "ended_at")
    },
    "planning_run.failure": Column("message", via=ITS_JOB),
    "planning_run.failed_tries": Column("failed_attempts", via=ITS_JOB),
    "planning_run.setbacks": Column("interruptions", via=ITS_JOB),
    "planning_run.step": Column(agrees=converted(lambda step: RUN_STEPS.get(step, step)), via=ITS_JOB),
    "planning_run.progress": Column(agrees=converted(_named_readings)),
}

# Released "table" or "table.column" -> why no user loses anything without it.
DROPPED: dict[str, str] = {
    "planning_worker": "A worker reports in again, to jobs_worker, as it starts.",
    "requests_app_request.fingerprint": "It only told that a form was sent twice, which core.repeats does.",
}

# Released table -> why an upgrade adds rows to it.
GAINS_ROWS: dict[str, str] = {"jobs_job": "Each run has a job."}

# Address -> each figure that the release showed there and that is rightly gone -> why.
CORRECTED: dict[str, dict[str, str]] = {
    "/seasons/1/": {"12.8": "What is to be approved counted deals that are booked already."},
    "/plans/4/approve/": dict.fromkeys(
        ("4,546", "5,468", "2,830", "6.9", "92.6", "7,001"),
        "A booked deal has its own figures, and not those of a later plan.",
    ),
    "/seasons/1/audiences/": {"3.1": "The audience in use includes what is typed for weeks and breaks."},
    "/planned-requests/11/proposal.xlsx": {"54.95099809523811": "The CPM is that of the price in whole cents."},
}
