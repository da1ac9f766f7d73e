"""A plan's spots as CSV, one row each, in the order in which they air."""

import csv
import io
from collections.abc import Iterator
from itertools import islice

from django.db.models import QuerySet

from planning.models import Plan, PlannedSpot, RequestResult
from sheets.exporting import BYTE_ORDER_MARK, ROWS_PER_CHUNK, guarded

HEADER = (
    *("Date", "Time", "Week", "Day", "Show", "Break", "Request", "Client", "Product", "Seconds"),
    *("Demographic", "Expected audience", "Price", "Make-good"),
)


def spots_csv(plan: Plan, results: QuerySet[RequestResult]) -> Iterator[str]:
    """The file in chunks, with the spots of those `results` that belong to the plan."""
    yield BYTE_ORDER_MARK + ",".join(HEADER) + "\r\n"
    rows = _rows(plan, results.filter(plan=plan))
    while chunk := list(islice(rows, ROWS_PER_CHUNK)):
        text = io.StringIO()
        csv.writer(text).writerows(chunk)
        yield text.getvalue()


def _rows(plan: Plan, results: QuerySet[RequestResult]) -> Iterator[tuple[object, ...]]:
    names = {
        pk: [guarded(name) for name in rest]
        for pk, *rest in results.values_list("pk", "key", "client_name", "product", "demographic")
    }
    places = {
        pk: (plan.day_date(week, day), time and f"{time:%H:%M}", week, day, guarded(show), number)
        for pk, week, day, time, show, number in plan.breaks.order_by(
            "week", "day", "time", "show", "number"
        ).values_list("pk", "week", "day", "time", "show", "number")
    }
    position = {pk: index for index, pk in enumerate(places)}
    spots = PlannedSpot.objects.filter(result__in=results).values_list(
        "slot_id", "result_id", "seconds", "audience", "price", "make_good"
    )
    for slot, result, seconds, audience, price, make_good in sorted(spots, key=lambda row: (position[row[0]], row[1])):
        key, client, product, demographic = names[result]
        figures = (round(audience), f"{price:.2f}", "yes" if make_good else "")
        yield *places[slot], key, client, product, seconds, demographic, *figures
