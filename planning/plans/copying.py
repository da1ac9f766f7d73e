"""Copies a plan's breaks and spots to a new version inside the database, since an edit leaves nearly all alone."""

from collections.abc import Collection

from django.db import connection

from planning.models import Plan, PlannedBreak, PlannedSpot, RequestResult

BREAKS, SPOTS, RESULTS = (model._meta.db_table for model in (PlannedBreak, PlannedSpot, RequestResult))
BREAK_COLUMNS = '"show", "week", "day", "number", "time", "seconds", "sold_seconds"'


def copy_breaks(source: Plan, target: Plan) -> None:
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {BREAKS} (plan_id, {BREAK_COLUMNS}) "
            f"SELECT %s, {BREAK_COLUMNS} FROM {BREAKS} WHERE plan_id = %s ORDER BY id",
            [target.pk, source.pk],
        )


def copy_spots(source: Plan, target: Plan, *, except_of: Collection[str]) -> None:
    """The target has its breaks and results already. Being later, each has a higher id than its counterpart."""
    left_out = f"""AND "key" NOT IN ({", ".join(["%s"] * len(except_of))})""" if except_of else ""
    pairs = "SELECT MIN(id) AS old_id, MAX(id) AS new_id FROM {} WHERE plan_id IN (%s, %s)"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # It has no statistics on rows this new, takes them for a handful, and would join them in loops.
            cursor.execute("SET LOCAL enable_nestloop = off")
        cursor.execute(
            f"""
            INSERT INTO {SPOTS} (result_id, slot_id, seconds, make_good, audience, price)
            SELECT results.new_id, slots.new_id, seconds, make_good, audience, price
            FROM ({pairs.format(RESULTS)} {left_out} GROUP BY request_id) AS results
            JOIN {SPOTS} AS spots ON spots.result_id = results.old_id
            JOIN ({pairs.format(BREAKS)} GROUP BY "show", "week", "day", "number") AS slots
                ON slots.old_id = spots.slot_id
            ORDER BY spots.id
            """,
            [source.pk, target.pk, *except_of, source.pk, target.pk],
        )
        if connection.vendor == "postgresql":
            cursor.execute("RESET enable_nestloop")
