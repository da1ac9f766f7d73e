import pytest
from django.urls import reverse

from accounts.models import AuditEntry
from offers.legal_text import STARTING_TEXT, current_legal_terms
from offers.models import LegalTerms
from planning.cases.building import build_case
from planning.models import ClientRates
from planning.rates import PAPER_RATES, season_rates, set_client_rates, set_season_rates
from tests.requests_app.entering import enter_request
from tests.windows import Window


def as_shown(response):
    return {field.name: "" if field.value() is None else field.value() for field in response.context["form"]}


def submit(client, url, **changes):
    return client.post(url, as_shown(client.get(url)) | changes)


def test_the_first_season_has_the_papers_rates_and_the_next_starts_from_the_last(make_season):
    first = make_season("First")
    assert season_rates(first) == PAPER_RATES
    set_season_rates(first, {"week_short": 9}, None)
    second = make_season("Second")
    set_season_rates(first, {"week_short": 10}, None)
    assert season_rates(second).week_short == 9


def test_audience_rates_are_shown_and_typed_per_thousand(season, admin, client_for):
    client, url = client_for(admin), reverse("planning:rates", args=[season.pk])
    assert as_shown(client.get(url))["audience_over"] == "2,450"
    submit(client, url, audience_short="24,5", premium="0.25")
    rates = season_rates(season)
    assert (rates.audience_short, rates.audience_over, rates.premium) == (0.0245, 2.45, 0.25)


def test_a_change_is_recorded_with_who_and_what(season, admin, client_for):
    client, url = client_for(admin), reverse("planning:rates", args=[season.pk])
    submit(client, url, week_short="1,750")
    submit(client, url)
    entry = AuditEntry.objects.get(action="rates.changed")
    assert (entry.user, entry.changes) == (admin, [["Week goal short, per 30-second unit", "1,500", "1,750"]])
    assert "<del>1,500</del>" in client.get(url).text


def test_saving_an_older_page_keeps_what_another_admin_changed_meanwhile(season, admin, client_for):
    client, url = client_for(admin), reverse("planning:rates", args=[season.pk])
    opened = Window(client, url)
    set_season_rates(season, {"week_short": 9}, None)
    opened.press("Save rates", show_over="7").press("Save rates")
    rates = season_rates(season)
    assert (rates.week_short, rates.show_over, rates.audience_over) == (9, 7, 2.45)


@pytest.mark.parametrize("typed", ["", "-1", "lots", "nan", "1e999"])
def test_a_bad_rate_saves_nothing_and_keeps_what_was_typed(season, admin, client_for, typed):
    url = reverse("planning:rates", args=[season.pk])
    response = submit(client_for(admin), url, show_over=typed, week_short="7")
    assert list(response.context["form"].errors) == ["show_over"]
    assert as_shown(response)["week_short"] == "7"
    assert season_rates(season) == PAPER_RATES


def test_a_clients_rates_reach_its_requests_alone_until_they_are_cleared(rivals, admin, client_for):
    fizz = rivals.requests.get(code="Fizz").client
    client, url = client_for(admin), reverse("planning:client_rates", args=[rivals.pk, fizz.pk])
    submit(client, url, audience_short="5000", budget_over="0")
    assert [request.penalties for request in build_case(rivals).requests] == [
        {"audience_short": 5, "budget_over": 0},
        {},
    ]
    assert "5,000" in client.get(reverse("planning:rates", args=[rivals.pk])).text
    submit(client, url, audience_short="", budget_over="")
    assert not ClientRates.objects.exists()
    assert AuditEntry.objects.filter(action="client_rates.changed", user=admin).count() == 2


def test_a_requests_own_rate_comes_before_its_clients(rivals):
    rivals.requests.filter(code="Fizz").update(penalties={"week_short": 1})
    set_client_rates(rivals, rivals.requests.get(code="Fizz").client, {"week_short": 2, "week_over": 3}, None)
    assert build_case(rivals).requests[0].penalties == {"week_short": 1, "week_over": 3}


def test_each_wording_of_the_legal_terms_is_kept(admin, client_for):
    client, url = client_for(admin), reverse("offers:legal_terms")
    assert current_legal_terms() == STARTING_TEXT
    for text in ("Net 30.", "Net 60.\r\n\r\nNo refunds.", "Net 60.\r\n\r\nNo refunds."):
        client.post(url, {"text": text})
    assert current_legal_terms() == "Net 60.\n\nNo refunds."
    assert [terms.written_by for terms in LegalTerms.objects.all()] == [admin, admin]
    assert "Net 30." in client.get(url).text


@pytest.mark.parametrize(("cpm", "is_warned"), [(35, True), (600, False)])
def test_starting_rates_that_are_out_of_scale_are_pointed_out(
    season, sales, manager, admin, client_for, cpm, is_warned
):
    def warned():
        pages = [(manager, "season_home"), (admin, "season_home"), (admin, "planning:rates")]
        return {"the starting rate" in client_for(who).get(reverse(to, args=[season.pk])).text for who, to in pages}

    enter_request(season, sales, {"client": "Cola", "demographic": "A18-49", "ad_count": 2, "budget": 7000, "cpm": cpm})
    assert warned() == {is_warned}
    set_season_rates(season, {"audience_short": 0.035}, admin)
    assert warned() == {False}
