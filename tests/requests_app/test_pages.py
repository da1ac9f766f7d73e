"""The pages and their buttons, and who may use them."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from requests_app.models import Client, Request
from requests_app.urls import urlpatterns
from tests.windows import Window


def url(name, *args):
    return reverse(f"requests_app:{name}", args=args)


@pytest.fixture
def post_form(form_with, client_for, sales, season):
    def post(name, user=sales, **fields):
        args = [season.pk] if name == "new" else []
        extra = {key: fields.pop(key) for key in ("action", "request", "owner") if key in fields}
        data = dict(form_with(**fields).data.lists()) | {"season": season.pk} | extra
        return client_for(user).post(url(name, *args), data, follow=True)

    return post


def test_draft_submit_withdraw_and_submit_again(post_form, client_for, sales):
    assert "Draft saved" in post_form("new", action="save").text
    request, client = Request.objects.get(owner=sales), client_for(sales)
    steps = []
    for action in ("submit", "withdraw", "withdraw", "delete", "submit"):
        client.post(url(action, request.pk))
        request.refresh_from_db()
        steps.append((request.status, request.version))
    assert steps == [("submitted", 1), ("withdrawn", 2), ("withdrawn", 2), ("withdrawn", 2), ("submitted", 3)]


def test_submitting_says_what_was_suggested(post_form):
    assert "orders the suggested 10 ads" in post_form("new", action="submit", ad_count="").text


def test_an_error_stands_beside_its_field_and_nothing_typed_is_lost(post_form, shows):
    page = post_form("new", action="submit", week_1="3,75 %", week_2="tree", hiatus=[3], competitors="<b>Fizz").text

    assert not Request.objects.exists()
    assert 'id="id_week_2_error"><li>“tree” is not a number.' in page
    for kept in ('value="3,75 %"', 'value="tree"', 'aria-label="Hiatus in week 3" checked', "&lt;b&gt;Fizz"):
        assert kept in page


def test_submitting_an_unfinished_draft_opens_the_form_on_what_is_missing(enter, sales, client_for):
    draft = enter(submit=False, target="")
    page = client_for(sales).post(url("submit", draft.pk))
    assert list(page.context["form"].errors) == ["target"]
    assert f'action="{url("edit", draft.pk)}"' in page.text
    assert Request.objects.get().status == "draft"


def test_a_manager_who_finishes_a_draft_leaves_it_with_its_salesperson(enter, sales, manager, client_for):
    page = client_for(manager).post(url("submit", enter(submit=False, target="").pk))
    assert f'<option value="{sales.pk}" selected>' in page.text


def test_a_submitted_request_cannot_be_saved_unfinished(enter, form_with, sales, client_for):
    request = enter()
    data = dict(form_with(target="").data.lists()) | {"revision": request.revision, "action": "save"}
    assert "Give a target" in client_for(sales).post(url("edit", request.pk), data).text


def test_a_copy_is_a_draft_of_the_copier_with_the_same_terms(enter, in_case, manager, client_for):
    source = enter(week_1=25, competitors="Fizz", category="Drinks")
    client_for(manager).post(url("copy", source.pk))

    copy = Request.objects.last()
    assert (copy.code, copy.status, copy.owner, copy.version) == ("R2", "draft", manager, 0)
    assert list(copy.competitors.all()) == list(source.competitors.all())
    copy.code = source.code
    assert in_case(copy) == in_case(source)


def test_a_draft_can_be_deleted(enter, sales, client_for):
    client_for(sales).post(url("delete", enter(submit=False).pk))
    assert not Request.objects.exists()


@pytest.mark.parametrize(
    ("query", "clients"),
    [
        ("sort=client", ["Bank", "Cola", "Fizz"]),
        ("sort=budget", ["Fizz", "Cola", "Bank"]),
        ("sort=cpm", ["Cola", "Fizz", "Bank"]),
        ("q=north+ZERO", ["Cola"]),
        ("q=drinks&sort=client", ["Cola", "Fizz"]),
        ("status=draft", ["Bank"]),
        ("q=%25%00", []),
        ("sort=x&status=y&page=z", ["Bank", "Fizz", "Cola"]),
    ],
)
def test_the_list_searches_filters_and_sorts(season, enter, sales, client_for, query, clients):
    enter(product="Zero", agency="North Media", category="Drinks", budget=100)
    enter(client="Fizz", agency="North Media", category="Drinks", budget=200, target="1m")
    enter(client="Bank", submit=False)
    page = client_for(sales).get(f"{url('list', season.pk)}?{query}").context["page"]
    assert [request.client.name for request in page] == clients


def test_queries_do_not_grow_with_the_data(season, enter, change, manager, client_for):
    request, client = enter(), client_for(manager)
    pages = [url("list", season.pk), url("detail", request.pk), url("edit", request.pk), url("names")]

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert {client.get(page).status_code for page in pages} == {200}
        return len(captured)

    queries()  # the first visit also remembers the season
    few = queries()
    for name in "ABC":
        request.conflicts.add(enter(client=name, agency=name, category=name))
        request = change(request, user=manager, competitors=f"{name}\nFizz")
    assert queries() == few


def test_the_form_asks_for_warnings_while_it_is_still_unfinished(post_form, shows):
    drama = f"show_{shows['Drama'].pk}"
    answer = post_form("check", client="", ad_count="", week_1="x", **{drama: 13}).json()
    assert [warning["field"] for warning in answer["warnings"]] == [drama]


@pytest.mark.parametrize(
    ("fields", "ads", "words"),
    [
        ({"client": "", "ad_count": 500}, {"30": 10}, "About 10 ads will meet the target with a 95% chance"),
        ({"no_guarantee": "on", "budget": 3500}, {"30": 5}, "The budget buys about 5 ads"),
        ({"budget": 100}, {"30": 10}, "That is over the budget"),
        ({"target": ""}, None, "First give"),
        ({"budget": "x"}, None, "Budget: “x” is not a number"),
        ({"length_unit": "count", "length_amount_1": ""}, None, "mix of lengths"),
        ({"length_seconds_1": 500}, None, "no number of ads"),
    ],
)
def test_the_form_asks_for_a_suggestion(post_form, fields, ads, words):
    answer = post_form("suggest", **fields).json()
    assert answer.get("ads") == ads
    assert words in answer["message"]


def test_another_salespersons_request_is_not_found_on_any_route(season, enter, other_sales, client_for, post_form):
    request = enter(option_cut_1=10, option_deadline_1="2027-08-01")
    client = client_for(other_sales)
    routes = [route for route in urlpatterns if "request_id" in route.pattern.converters]
    for route in routes:
        address = url(route.name, *[request.pk, 1][: len(route.pattern.converters)])
        assert {client.get(address).status_code, client.post(address).status_code} - {405} == {404}, route.name
    for name in ("check", "suggest"):
        assert post_form(name, user=other_sales, request=request.pk).status_code == 404
    assert "Cola" not in client.get(url("list", season.pk)).text
    assert len(routes) == 8


def test_a_listed_pair_names_the_other_client_to_managers_only(enter, sales, other_sales, manager, client_for):
    request = enter()
    request.conflicts.add(enter(owner=other_sales, client="Secret Soda"))
    assert "Secret Soda" not in client_for(sales).get(url("detail", request.pk)).text
    assert "Secret Soda" in client_for(manager).get(url("detail", request.pk)).text


def test_only_a_manager_gives_a_request_to_someone_else(post_form, sales, other_sales, manager):
    post_form("new", user=sales, owner=other_sales.pk)
    post_form("new", user=manager, owner=other_sales.pk)
    assert [request.owner for request in Request.objects.all()] == [sales, other_sales]


def test_a_manager_renames_a_client(enter, sales, manager, client_for):
    cola = enter(competitors="Fizz").client
    assert client_for(sales).post(url("names"), {"id": cola.pk, "name": "Mine"}).status_code == 403
    assert "already one called Fizz" in client_for(manager).post(url("names"), {"id": cola.pk, "name": "fizz"}).text
    client_for(manager).post(url("names"), {"id": cola.pk, "name": "Cola Co"})
    assert Client.objects.get(pk=cola.pk).name == "Cola Co"


def test_a_request_cannot_be_given_to_nobody(enter, sales, manager, client_for):
    request = enter()
    form = Window(client_for(manager), reverse("requests_app:edit", args=[request.pk]))
    assert all(option["value"] for option in form.page.select("[name=owner] option"))
    form.press("Save", owner="", phone="555 0100")
    request.refresh_from_db()
    assert (request.owner, request.phone) == (sales, "555 0100")


def test_only_a_week_that_was_marked_is_called_a_hiatus(enter, sales, client_for):
    request = enter(starts_on="2027-09-13", hiatus=[1, 3], week_2=100)
    columns = client_for(sales).get(request.get_absolute_url()).context["week_columns"]
    assert [line.closed for column in columns for line in column] == ["off dates", "", "hiatus", "dark"]
