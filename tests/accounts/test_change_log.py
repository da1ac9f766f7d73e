import re
from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from accounts.audit import record
from accounts.change_search import KINDS, NOBODY
from accounts.models import AuditEntry
from accounts.users import save_user
from bookings.approval import approve
from planning.rates import set_client_rates, set_season_rates
from requests_app.services import delete_draft, return_request
from tests.bookings.deals import news, plan_of
from tests.requests_app.entering import enter_request
from tests.support import ROOT

LOG = "/accounts/changes/"


@pytest.fixture
def find(as_manager):
    def found(**filters):
        return [(entry.verb, url) for entry, url in as_manager.get(LOG, filters).context["rows"]]

    return found


@pytest.fixture
def deal(season, sales):
    fields = {"client": "Şişecam Işık", "product": "Tumblers", "demographic": "A18-49", "ad_count": 2, "target": 1500}
    return enter_request(season, sales, fields)


def test_rates_are_found_and_lead_only_an_admin_to_their_page(find, season, deal, admin, client_for):
    set_season_rates(season, {"week_short": 1750}, admin)
    set_client_rates(season, deal.client, {"show_over": 4321}, admin)
    assert find(kind="rates", person=admin.pk) == [("Client rates changed", None), ("Rates changed", None)]
    assert find(q="1750") == find(q="week goal 1,750") == [("Rates changed", None)]
    page = client_for(admin).get(LOG, {"q": "4321"})
    assert f'href="{reverse("planning:rates", args=[season.pk])}">Rates of' in page.text
    assert "<ins>4,321</ins>" in page.text


def test_a_request_is_found_by_its_names_and_number(find, deal, sales):
    expected = [("Request submitted", deal.get_absolute_url())]
    for words in ("sisecam ISIK", "şişecam", "tumbl", deal.code):
        assert find(q=words) == expected, words
    assert find(kind="requests", person=sales.pk) == expected
    assert find(q="tumblers goblets") == []


def test_a_request_is_found_by_its_budget_and_by_why_it_was_sent_back(find, season, deal, sales, manager):
    deal = enter_request(season, sales, {"budget": "1.2m"}, instance=deal)
    return_request(deal, "Too big", user=manager)
    assert find(q="1,200,000") == [("Request changed", deal.get_absolute_url())]
    assert (
        find(q="sent back") == find(q="too big", kind="approvals") == [("Request sent back", deal.get_absolute_url())]
    )


def test_an_approval_is_found_with_its_price(find, as_manager, season, deal, manager):
    approve(plan_of(season, news(deal, 1), news(deal, 2)), user=manager, confirmed=True)
    assert find(kind="approvals", q="tumblers", person=manager.pk) == [("Booking approved", deal.get_absolute_url())]
    text = re.sub("<.*?>", "", as_manager.get(LOG, {"kind": "approvals"}).text)
    assert "Price: $1,000" in text
    assert "Spots: 2" in text


def test_an_import_is_found_by_its_file_and_so_are_the_rates_that_it_changed(find, as_manager, season, manager):
    file = SimpleUploadedFile("winter-prices.csv", b"Show,Price\nNews,640\n")
    upload = as_manager.post(reverse("imports:upload", args=[season.pk, "rates"]), {"file": file}, follow=True)
    upload = upload.context["upload"]
    assert find(kind="imports") == []
    as_manager.post(upload.get_absolute_url(), {"action": "import", "revision": upload.revision})
    home = reverse("season_home", args=[season.pk])
    assert find(kind="imports", q="winter-prices.csv", person=manager.pk) == [("File imported", home)]
    assert find(kind="rates", q="news 640") == [("Rate card changed", home)]


def test_an_entry_outlives_its_subject(find, season, sales):
    draft = enter_request(season, sales, {"client": "Fleeting"}, submit=False)
    delete_draft(draft, user=sales)
    assert find(q="fleeting") == find(q=draft.code) == [("Request draft deleted", None), ("Request draft saved", None)]


def test_days_are_those_of_the_time_zone_and_include_both_ends(find, deal, settings):
    settings.TIME_ZONE = "Europe/Istanbul"
    AuditEntry.objects.filter(action="request.submitted").update(at=datetime(2020, 3, 1, 22, tzinfo=UTC))
    assert len(find(first="2020-03-02", last="2020-03-02")) == 1
    assert find(last="2020-03-01") == find(first="2020-03-03", kind="requests") == []


def test_what_a_command_did_is_found(find, deal):
    assert {verb for verb, _ in find(person=NOBODY)} == {"Show added"}


@pytest.mark.parametrize(
    "filters",
    [{"first": "soon"}, {"first": "2027-02-02", "last": "2027-02-01"}, {"person": "0"}, {"kind": "x"}, {"q": "a\0"}],
)
def test_a_search_that_cannot_be_read_finds_nothing_and_says_so(as_manager, season, filters):
    assert "That search cannot be read" in as_manager.get(LOG, filters).text


def test_typed_text_stays_text(as_manager, season):
    record(None, "show.changed", season, changes={"<i>": ("<i>", "<i>")}, note="<i>")
    text = as_manager.get(LOG, {"q": "<i>"}).text
    assert "<i>" not in text
    assert text.count("&lt;i&gt;") == 5


def test_a_full_page_takes_no_more_queries_and_its_next_keeps_the_search(as_manager, deal, sales):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            return as_manager.get(LOG, {"kind": "requests"}).text, len(captured)

    queries()
    _, few = queries()
    for _ in range(60):
        record(sales, "request.changed", deal, price=1)
    text, many = queries()
    assert many == few
    assert 'href="?kind=requests&amp;page=2"' in text


def test_every_action_in_the_source_is_of_some_kind(settings):
    calls = re.compile(r'record\(\s*[\w.]+,\s*f?"(\w+\.\w*)')
    sources = (path for app in settings.INSTALLED_APPS for path in (ROOT / app).rglob("*.py"))
    actions = {action for path in sources for action in calls.findall(path.read_text(encoding="utf-8"))}
    starts = tuple(start for _, starts in KINDS.values() for start in starts.split())
    assert "booking.released" in actions
    assert not {action for action in actions if not action.startswith(starts)}


def test_a_username_finds_what_a_person_did_and_what_was_done_to_them(find, deal, sales, admin):
    sales.username, sales.first_name = "IŞIK", "Robin"
    sales.save()
    save_user(sales, user=admin, password="another long password")
    assert [verb for verb, _ in find(q="ışık")] == ["Password changed", "Request submitted"]
