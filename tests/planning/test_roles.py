"""Who may use each route, and what sales staff must never see."""

import pytest
from django.test import Client
from django.urls import reverse

from accounts.models import User
from accounts.permissions import Role


@pytest.fixture
def urls(plan):
    result = plan.results.get(key="Fizz")
    arguments = {
        "plans": [plan.season_id],
        "plan": [plan.pk],
        "week": [plan.pk, 3],
        "unplaced": [plan.pk],
        "plan_csv": [plan.pk],
        "result": [result.pk],
        "result_csv": [result.pk],
        "run": [plan.run_id],
        "start_run": [plan.season_id],
        "stop_run": [plan.run_id],
        "cancel_run": [plan.run_id],
        "release_pins": [result.request_id],
        "rates": [plan.season_id],
        "client_rates": [plan.season_id, result.request.client_id],
    }
    found = {name: reverse(f"planning:{name}", args=args) for name, args in arguments.items()}
    return found | {"legal_terms": reverse("offers:legal_terms")}


FOR_SALES = ("plans", "plan", "week", "unplaced", "plan_csv", "result", "result_csv")
MANAGERS_ACTIONS = ("start_run", "stop_run", "cancel_run", "release_pins")
FOR_ADMINS = ("rates", "client_rates", "legal_terms")


def test_a_stranger_is_sent_to_sign_in(urls):
    for url in urls.values():
        assert Client().get(url)["Location"].startswith("/accounts/login/")


def test_each_role_is_refused_what_lies_above_it(urls, sales, manager, client_for):
    for user, refused in ((sales, ("run", *MANAGERS_ACTIONS, *FOR_ADMINS)), (manager, FOR_ADMINS)):
        client = client_for(user)
        for name in refused:
            assert (client.get(urls[name]).status_code, client.post(urls[name]).status_code) == (403, 403), name


def test_an_admin_opens_every_page_and_no_action_runs_on_a_get(urls, admin, client_for):
    client = client_for(admin)
    statuses = {name: client.get(url).status_code for name, url in urls.items()}
    assert statuses == {name: 405 if name in MANAGERS_ACTIONS else 200 for name in urls}


def test_sales_staff_see_nothing_of_another_client(urls, rivals, sales, client_for):
    rivals.requests.filter(code="Zenith Pop").update(version=2)  # so that a notice of changes could name it
    client = client_for(sales)
    for name in FOR_SALES:
        response = client.get(urls[name])
        assert response.status_code == 200
        content = response.getvalue().decode()
        for secret in ("Zenith", "77,777", "Revenue", "$5,000", "scatter"):
            assert secret not in content, (name, secret)


def test_weeks_are_marked_by_sellout_for_managers_and_by_own_ads_for_sales(urls, sales, manager, client_for):
    def notes(user):
        return [week.note for week in client_for(user).get(urls["week"]).context["weeks"]]

    assert notes(manager) == ["40% sold", "no ads", "40% sold"]
    assert notes(sales) == ["2 ads", "no ads", "no ads"]


def test_a_reason_names_the_competitor_to_managers_only(urls, sales, manager, client_for):
    for name in ("unplaced", "result"):
        assert "2 hold a competitor (Zenith Pop)" in client_for(manager).get(urls[name]).text
        assert "2 hold a competitor." in client_for(sales).get(urls[name]).text


def test_another_salespersons_request_is_not_found(urls, other_sales, client_for):
    client = client_for(other_sales)
    assert [client.get(urls[name]).status_code for name in ("result", "result_csv")] == [404, 404]


def test_a_plan_without_ones_own_requests_is_not_found(urls, client_for):
    client = client_for(User.objects.create_user("newcomer", role=Role.SALES))
    assert {client.get(urls[name]).status_code for name in FOR_SALES if name != "plans"} == {404}
    assert "None of your requests is planned yet" in client.get(urls["plans"]).text


def test_the_list_of_plans_adds_up_ones_own_requests(urls, sales, client_for):
    (listed,) = client_for(sales).get(urls["plans"]).context["page"]
    assert (listed.requests, listed.ads, listed.price) == (1, 2, 2500)
