"""A plan's stored figures, arranged for its pages."""

from collections.abc import Mapping
from typing import NamedTuple

from django.db.models import F, QuerySet

from core.search import search
from engine.model.cost_terms import AUDIENCE, RATES, SHOWS, WEEKS, Cost
from planning.models import RequestResult

_ALWAYS_SHOWN = [rate for term in (AUDIENCE, WEEKS, SHOWS) for rate in (term.short, term.over)]
BY_RISK = "risk"
ORDERS = {
    "penalty": (F("unplaced_ads").desc(), F("cost").desc()),
    "client": (F("client_name").asc(), F("product").asc()),
    "chance": (F("chance").asc(nulls_last=True),),
    "price": (F("price").desc(),),
}


class CostLine(NamedTuple):
    label: str
    amount: float
    share: float


def cost_lines(costs: Mapping[str, float]) -> list[CostLine]:
    """The paper's six kinds of penalty, and the others where they cost anything."""
    cost = Cost(**costs)  # a plan that is older than a cost term has no figure for it
    return [
        CostLine(rate.label, amount, amount / cost.total if amount else 0.0)
        for rate in RATES
        if (amount := getattr(cost, rate.name)) or rate in _ALWAYS_SHOWN
    ]


def find_results(
    results: QuerySet[RequestResult], *, words: str, order: str, owed: Mapping[str, float]
) -> QuerySet[RequestResult] | list[RequestResult]:
    """`order` is one of ORDERS, or BY_RISK, which ranks by what each request's key is expected to be `owed`."""
    results = search(results, words, "client_name", "product", code="key")
    results = results.defer("weeks", "shows", "open_weeks", "unplaced", "costs")
    if order == BY_RISK:
        return sorted(results.order_by("pk"), key=lambda result: -owed.get(result.key, 0.0))
    return results.order_by(*ORDERS[order], "pk")
