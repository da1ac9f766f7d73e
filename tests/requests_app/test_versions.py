"""The versions of a request."""

import pytest
from django.urls import reverse

from requests_app.errors import StaleEditError
from requests_app.services import save_request, withdraw_request
from requests_app.versions import Change, history
from tests.requests_app.entering import filled_form


def test_a_draft_has_no_versions(enter, change):
    request = change(enter(submit=False), ad_count=12)
    assert (request.version, history(request)) == (0, [])


def test_each_change_is_kept_with_who_and_what(enter, change, sales, manager, shows):
    request = enter(week_1=10, **{f"show_{shows['News'].pk}": 2})
    request = change(request, user=manager, budget=5000, week_1="", competitors="Fizz", barred=[shows["Film"].pk])
    withdraw_request(request, user=sales)

    entries = history(request)

    assert [(entry.version.number, entry.version.action, entry.version.author) for entry in entries] == [
        (3, "withdrawn", sales),
        (2, "changed", manager),
        (1, "submitted", sales),
    ]
    assert entries[0].changes == [Change("Status", "Submitted", "Withdrawn")]
    assert set(entries[1].changes) == {
        Change("Budget", "", "$5,000"),
        Change("CPM", "", "$500.00"),
        Change("Week 1", "10%", ""),
        Change("Competitors", "", "Fizz"),
        Change("Barred shows", "", "Film"),
    }


def test_saving_without_a_change_makes_no_version(enter, change):
    request = enter(budget=3333.33, week_1=12.5, option_cut_1=10, option_deadline_1="2027-08-01", comments="a\nb")
    assert change(request, comments="a\r\nb").version == 1


def test_an_old_version_still_reads_after_its_show_is_deleted(enter, change, shows, sales, client_for):
    request = change(enter(**{f"show_{shows['Film'].pk}": 3}), ad_count=20)
    shows["Film"].delete()

    page = client_for(sales).get(reverse("requests_app:version", args=[request.pk, 1]))

    assert (page.context["lines"]["Show: Film"], page.context["lines"]["Ads"]) == ("3 units", "10 × 30 s")


def test_of_two_saves_from_one_revision_the_second_is_refused(season, enter, sales):
    request = enter()
    first, second = (filled_form(season, {"product": name}, instance=request).typed() for name in ("Zero", "Light"))
    save_request(first, user=sales, submit=False)
    with pytest.raises(StaleEditError):
        save_request(second, user=sales, submit=False)
    assert season.requests.get().product == "Zero"
