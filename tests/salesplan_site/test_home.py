from tests.requests_app.entering import enter_request


def test_an_empty_install_tells_each_role_what_comes_first(client_for, sales, manager):
    assert "Create a season" in client_for(manager).get("/").text
    assert "as soon as a manager has set up a season" in client_for(sales).get("/").text


def test_sales_staff_count_only_their_own_requests(client_for, season, sales, other_sales, manager):
    terms = {"demographic": "A18-49", "product": "Soap", "ad_count": 2, "target": 1000}
    enter_request(season, sales, terms | {"client": "Mine", "budget": 1000})
    enter_request(season, sales, terms | {"client": "Draft", "budget": 50}, submit=False)
    enter_request(season, other_sales, terms | {"client": "Theirs", "budget": 4000})
    assert client_for(sales).get("/").context["totals"] == {"submitted": 1, "drafts": 1, "budgets": 1000}
    assert client_for(manager).get("/").context["totals"] == {"submitted": 2, "drafts": 1, "budgets": 5000}


def test_the_season_last_visited_is_remembered(client_for, sales, make_season):
    older, newer = make_season("Older"), make_season("Newer")
    client = client_for(sales)
    assert client.get("/").context["season"] == newer
    client.get(f"/seasons/{older.pk}/inventory/")
    assert client.get("/").context["season"] == older


def test_switching_season_stays_in_the_section(client_for, sales, make_season):
    older, newer = make_season("Older"), make_season("Newer")
    assert f'href="/seasons/{older.pk}/rate-card/"' in client_for(sales).get(f"/seasons/{newer.pk}/rate-card/").text
