"""Loads the demo through the same functions that the pages use."""

from itertools import cycle

from django.db import transaction

from accounts.models import User
from accounts.permissions import Role
from audiences.backtests import run_backtest
from audiences.making import make_forecast
from bookings.approval import send_back
from core.errors import Refusal
from engine.paper_cases import paper_case
from inventory.models import Season
from jobs.runner import execute_here
from offers.legal_text import STARTING_TEXT, set_legal_terms
from planning.cases.building import build_case
from planning.cases.loading import load_case
from planning.models import Plan, SeasonDelivery
from planning.rates import set_client_rates, set_season_rates
from planning.runs.lifecycle import create_run, record_plan
from requests_app.models import Client
from requests_app.options import exercise_option
from requests_app.services import withdraw_request
from salesplan_site.demo import deals, on_air, ratings, saved_plans, schedule
from salesplan_site.demo.requests import RequestMaker

SIGN_INS = {"sales": Role.SALES, "manager": Role.MANAGER, "admin": Role.ADMIN}
PAPER_NOTE = "Case 5.2 of Cosgun and Gultas (2016). The paper does not print its audiences: these are reconstructed."
# The paper's rates suit audiences of thousands. These suit millions.
RATES = {
    "audience_short": 0.03,
    "audience_over": 0.01,
    "week_short": 6000,
    "week_over": 5000,
    "show_short": 9000,
    "show_over": 8000,
    "premium": 0.02,
}


@transaction.atomic
def load_data() -> None:
    sales, manager, admin = (_add_user(username, role, f"Demo {role.label}") for username, role in SIGN_INS.items())
    desks = [_add_user(desk.lower(), Role.SALES, f"{desk} desk") for desk in ("East", "West")]

    set_legal_terms(STARTING_TEXT, admin)
    paper = load_case(paper_case("5.2"), owner=manager)
    Season.objects.filter(pk=paper.pk).update(note=PAPER_NOTE, currency="TRY")

    season_on_air = on_air.create_season(manager)
    set_season_rates(season_on_air, RATES | {"audience_short": on_air.CASH_PER_VIEWER}, admin)

    season = schedule.create_season(manager)  # last, as the newest season is the one that opens
    set_season_rates(season, RATES, admin)
    owners = _enter_requests(season, sales, desks, manager)
    maker = RequestMaker(season_on_air)
    for deal in on_air.DEALS:
        maker.enter(maker.terms(deal), owners[deal.client])
    set_client_rates(season, Client.objects.get(name="Quillnet"), {"audience_short": 0.06, "week_short": 12000}, admin)

    ratings.import_history(season_on_air, season, manager)
    make_forecast(season, user=manager)
    run_backtest(first_month=season.first_monday.month, user=manager)


def set_passwords(password: str) -> None:
    for user in User.objects.filter(username__in=SIGN_INS):
        if not user.check_password(password):  # setting it again would sign everyone out
            user.set_password(password)
            user.save(update_fields=["password"])


def unplanned_seasons() -> list[Season]:
    """An interrupted first start leaves some."""
    return list(Season.objects.filter(note__in=(schedule.NOTE, on_air.NOTE, PAPER_NOTE), plans=None))


def plan(season: Season) -> None:
    """Check and store the season's saved plan, or else run the engine."""
    manager = User.objects.filter(username="manager").first()
    if result := saved_plans.read_result(build_case(season)):
        record_plan(season, result, user=manager)
        return
    run = create_run(season, user=manager, time_limit=10)
    execute_here(run.job)
    run.refresh_from_db()
    if run.failure:
        raise Refusal(run.failure)


def start_delivery() -> None:
    """Book the season that is on air, once."""
    unbooked = Plan.objects.filter(season__note=on_air.NOTE).exclude(season__in=SeasonDelivery.objects.values("season"))
    if first_plan := unbooked.last():
        on_air.book(first_plan, User.objects.filter(username="manager").first())


def _add_user(username: str, role: Role, name: str) -> User:
    return User.objects.create_user(username, role=role, first_name=name)


def _enter_requests(season: Season, sales: User, desks: list[User], manager: User) -> dict[str, User]:
    """Returns each client's salesperson."""
    maker = RequestMaker(season)
    maker.enter(maker.figure_one(), sales)
    owners = {}
    turns = cycle([sales, *desks])
    for deal in deals.DEALS:
        if deal.client not in owners:
            owners[deal.client] = next(turns)
        maker.enter(maker.terms(deal), owners[deal.client])
    for deal in deals.DRAFTS:
        maker.enter(maker.terms(deal), sales, submit=False)
    owner = owners[deals.WITHDRAWN.client]
    withdraw_request(maker.enter(maker.terms(deals.WITHDRAWN), owner), user=owner)
    too_ambitious = maker.enter(maker.terms(deals.SENT_BACK), owners[deals.SENT_BACK.client])
    send_back(too_ambitious, "These ads cannot reach the target. Ask for more ads, or a lower one.", user=manager)
    cut_back = season.requests.get(client__name="Oakhollow Mutual")
    exercise_option(cut_back.options.get(quarter=4), -20, user=owners["Oakhollow Mutual"])
    return owners
