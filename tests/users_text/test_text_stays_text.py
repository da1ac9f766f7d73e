"""Follows every link through a season of awkward texts, and opens every page, chart and download."""

from functools import partial
from urllib.parse import parse_qs, unquote, urlencode, urljoin, urlsplit

import pytest
from django.http import HttpResponse
from django.urls import resolve, reverse

from accounts.models import User
from accounts.permissions import Role
from engine.quoting.quote import quote
from offers.quotes import quoting
from planning.edits import what_ifs
from tests.delivery.conftest import today_is  # noqa: F401
from tests.salesplan_site.test_routes import ROUTES
from tests.users_text.faults import inspect
from tests.users_text.odd_season import MARKUP, ODD, odd_season, odd_user

CHARTS = {"audiences:show", "offers:quote", "delivery:request_delivery", "planning:risk"}
DOWNLOADS = {"imports:client_workbook", "imports:export", "imports:template", "offers:proposal_workbook"}
DOWNLOADS |= {"planning:plan_csv", "planning:result_csv", "bookings:traffic"}
SEARCHES = ("requests_app:list", "planning:plan", "bookings:bookings", "delivery:delivery", "audiences:history")


def shape(address):
    """Two addresses of one shape show the same page, of another week or the like."""
    parts = urlsplit(address)
    match, query = resolve(parts.path), parse_qs(parts.query)
    subjects = [match.kwargs.get(name) for name in ("kind", "file_type")]
    if match.view_name in ("requests_app:detail", "delivery:request_delivery"):  # these differ by the request's state
        subjects.append(match.kwargs["request_id"])
    return match.view_name, *subjects, *query, *query.get("format", ())


def crawl(client, addresses, seen):
    while addresses:
        address = addresses.pop(0)
        if not address.startswith("/") or shape(address) in seen:
            continue
        seen.add(shape(address))
        response = client.get(address)
        faults, texts, page = inspect(response)
        links = [response["Location"]] if response.status_code == 302 else page.links if page else []
        addresses += [urljoin(address, link) for link in links]
        yield response, faults, texts, page


def address_of(name, ids):
    return reverse(name, kwargs={key: ids[key] for key in ROUTES[name].pattern.converters})


def test_users_text_stays_text_everywhere(client_for, today_is, monkeypatch):  # noqa: F811
    monkeypatch.setattr(quoting, "quote", partial(quote, time_limit=0.15))
    monkeypatch.setattr(what_ifs, "dispatch", lambda run: None)
    user, seen = odd_user(), set()
    client = client_for(user)
    plan, posted = odd_season(client, user, today_is)
    visits = [(response, *inspect(response)) for response in posted]
    visits += crawl(client, [plan.get_absolute_url(), "/"], seen)

    ids = {key: value for response, *_ in reversed(visits) for key, value in response.resolver_match.kwargs.items()}
    unlinked = [address_of(name, ids) for name, route in ROUTES.items() if route.pattern.converters.keys() <= {*ids}]
    unlinked += [f"{address_of(name, ids)}?{urlencode({'q': MARKUP})}" for name in (*SEARCHES, "accounts:audit")]
    days = {"first": plan.season.first_monday, "last": plan.season.last_day}
    unlinked += [f"{address_of('bookings:traffic', ids)}?{urlencode(days)}&format={kind}" for kind in ("csv", "xlsx")]
    visits += crawl(client, unlinked, seen)
    User.objects.update(role=Role.SALES)
    for name in ("season_home", "planning:plans", "planning:plan", "planning:week", "planning:result"):
        response = client.get(address_of(name, ids))
        visits.append((response, *inspect(response)))

    assert [(response.request["PATH_INFO"], faults) for response, faults, *_ in visits if faults] == []

    names = {each.resolver_match.view_name: unquote(each.get("Content-Disposition", "")) for each, *_ in visits}
    assert all("新" in names[view] for view in ("planning:result_csv", "offers:proposal_workbook"))

    # The checks above mean something only where the texts were there to be checked.
    shown = [(response.resolver_match.view_name, page, " ".join(texts)) for response, _, texts, page in visits]
    on_pages = " ".join(text for _, page, text in shown if page)
    assert [kind for kind in ODD if f"Ж{kind}新{'%22' if kind == 'file' else ''}" not in on_pages] == []
    assert f"{ODD['client'].splitlines()[0]} Set-Cookie" in on_pages
    assert {name for name, page, text in shown if not page and MARKUP in text} == DOWNLOADS
    assert {name for name, page, _ in shown if page and "text" in page.names} >= CHARTS


@pytest.mark.parametrize(
    "place", ["<p>{}</p>", '<p title="{}">', "<p title='{}'>", "<title>{}</title>", "<svg><text>{}"]
)
def test_the_check_sees_a_text_that_is_not_escaped(place):
    faults, *_ = inspect(HttpResponse(place.format(ODD["client"])))
    assert faults == ["markup"]
