"""A plan's spots as CSV, one row each, in the order in which they air."""

from collections.abc import Iterator
from itertools import chain

from django.db.models import QuerySet

from planning.models import Plan, PlannedSpot, RequestResult
from sheets.exporting import csv_text, text_chunks

HEADER = (
    *("Date", "Time", "Week", "Day", "Show", "Break", "Request", "Client", "Product", "Seconds"),
    *("Demographic", "Expected audience", "Price", "Make-good"),
)


def spots_csv(plan: Plan, results: QuerySet[RequestResult]) -> Iterator[str]:
    """The file in chunks, with the spots of those `results` that belong to the plan."""
    return text_chunks(chain([HEADER], _rows(plan, results.filter(plan=plan))))


def _rows(plan: Plan, results: QuerySet[RequestResult]) -> Iterator[tuple[str | int, ...]]:
    named = results.values_list("pk", "key", "client_name", "product", "demographic")
    names = {pk: [csv_text(name) for name in rest] for pk, *rest in named}
    places = {
        pk: (csv_text(plan.day_date(week, day)), csv_text(time), week, day, csv_text(show), number)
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
