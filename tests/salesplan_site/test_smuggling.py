"""Forms and files that are valid, but name what belongs to another salesperson."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from requests_app.models import Request
from tests.requests_app.entering import filled_form
from tests.salesplan_site.rivals import MANAGERS_ONLY, NAMES, TERMS, found_in, text_of

HIDDEN = TERMS["sales"] | MANAGERS_ONLY


@pytest.fixture
def theirs(known):
    return Request.objects.get(pk=known["request_id"])


@pytest.fixture
def intruder(known, sales, other_sales, client_for):
    """Signed in as `other_sales`. Whatever they do, the requests of `sales` stay as they are."""
    before = list(sales.requests.values())
    yield client_for(other_sales)
    assert list(sales.requests.values()) == before


def test_the_form_neither_reads_nor_changes_anothers_request(intruder, theirs, season, sales, other_sales):
    fields = {"client": theirs.client.name, "category": "Drinks", "ad_count": 2, "target": 900, "product": "Mine"}
    form = dict(filled_form(season, fields).data.lists()) | {"season": season.pk, "action": "submit"}
    own = other_sales.requests.first()
    for name in ("requests_app:check", "requests_app:suggest", "offers:quote"):
        assert intruder.post(reverse(name), form | {"request": theirs.pk}).status_code == 404
        answer = intruder.post(reverse(name), form)
        assert answer.status_code == 200
        assert not found_in(text_of(answer), HIDDEN)
    assert answer.context["outcome"].placed_ads == 2
    crowded_out = intruder.post(reverse("offers:quote"), form | {"client": "Newcomer", "ad_count": 60})
    assert crowded_out.context["unmet"]
    assert not found_in(text_of(crowded_out), HIDDEN | NAMES["sales"])

    form |= {"request": theirs.pk, "id": theirs.pk, "code": theirs.code, "owner": sales.pk}
    for url, more, ends_at in (
        (reverse("requests_app:new", args=[season.pk]), {}, (200, "detail")),
        (reverse("requests_app:edit", args=[own.pk]), {"seen": "stale"}, (409, "edit")),
        (reverse("requests_app:edit", args=[own.pk]), {}, (200, "detail")),
    ):
        page = intruder.post(url, form | more, follow=True)
        assert (page.status_code, page.resolver_match.url_name) == ends_at
        assert not found_in(text_of(page), HIDDEN)
    assert other_sales.requests.filter(product="Mine").count() == 2


def test_a_file_neither_reads_nor_changes_anothers_request(intruder, theirs, season, other_sales):
    rows = (
        "Number,Client,Product,Demographic,Number of ads,Target audience,Salesperson,Status",
        f"{theirs.code},{theirs.client},,A18-49,1,500,,withdrawn",
        f"{theirs.code},{theirs.client},Given away,A18-49,1,500,sales,",
    )
    file = SimpleUploadedFile("theirs.csv", "\n".join(rows).encode())
    preview = intruder.post(reverse("imports:upload", args=[season.pk, "requests"]), {"file": file}, follow=True)
    assert "you can import only your own requests" in preview.text
    upload = preview.context["upload"]
    done = intruder.post(upload.get_absolute_url(), {"action": "skip", "revision": upload.revision}, follow=True)
    assert "1 added" in done.text
    assert other_sales.requests.get(client=theirs.client).code != theirs.code
    export = intruder.get(reverse("imports:export", args=[season.pk, "requests", "xlsx"]))
    assert not found_in("".join(map(text_of, (preview, done, export))), HIDDEN)


def test_a_search_does_not_confirm_a_guess(intruder, known):
    pages = [reverse(name, args=[known["season_id"]]) for name in ("requests_app:list", "bookings:bookings")]
    pages += [
        reverse("delivery:delivery", args=[known["season_id"]]),
        reverse("planning:plan", args=[known["plan_id"]]),
    ]
    for url in pages:
        found = [
            intruder.get(url, {"q": words}, headers={"HX-Request": "true"}).context["page"].paginator.count
            for words in ("Aardvark", "Zebra")
        ]
        assert found[0] == 0 < found[1], url


def test_a_request_given_to_someone_else_leaves_with_all_its_pages(known, theirs, sales, other_sales, client_for):
    Request.objects.filter(pk=theirs.pk).update(owner=other_sales)
    former = client_for(sales)
    for name in ("planning:result", "planning:result_csv", "offers:proposal", "offers:proposal_workbook"):
        assert former.get(reverse(name, args=[known["result_id"]])).status_code == 404
    pages = [reverse(name, args=[known["plan_id"]]) for name in ("planning:plan", "planning:plan_csv")]
    pages += [reverse(name, args=[known["season_id"]]) for name in ("season_home", "delivery:delivery")]
    for url in pages:
        assert not found_in(text_of(former.get(url)), {theirs.product, "987654"})
