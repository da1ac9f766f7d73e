from datetime import date

import pytest

from sheets.lists import join_names, join_pairs, split_names, split_pairs
from tests.imports.files import compare, counts, errors, export, save
from tests.requests_app.entering import enter_request

FILE = (
    "Advertiser,Brand,Demo,Budget,CPM,Confidence,Spots,Lengths,Week goals,Shows,Barred shows,Competitors,Q1 option\n"
    'Fizz,Cola,P18-49,"14,000",700,0.9,8,"30: 75%, 15: 25%",1-2: 25%; wk 4: 50%,news: 3,Film,Pop; Buzz,'
    "cut: 20%; deadline: 1 Sep 2027\n"
)


def test_a_row_is_a_whole_request(season, sales):
    assert counts(save("requests", season, FILE, user=sales)) == (1, 0, 0)
    request, shows = season.requests.get(), {show.name: show.pk for show in season.shows.all()}
    assert (request.owner, request.status, str(request.demographic)) == (sales, "submitted", "A18-49")
    assert (request.target, request.service_level, request.ads) == (20_000, 0.9, {"15": 2, "30": 6})
    assert (request.week_goals, request.week_goal_unit) == ({"1": 25, "2": 25, "4": 50}, "percent")
    assert (request.show_goals, request.barred_shows) == ({str(shows["News"]): 3}, [shows["Film"]])
    assert [client.name for client in request.competitors.all()] == ["Buzz", "Pop"]
    assert list(request.options.values_list("cut_percent", "deadline")) == [(20, date(2027, 9, 1))]
    assert counts(save("requests", season, FILE, user=sales)) == (0, 0, 1)


def test_terms_without_a_column_stay_and_a_blank_cell_clears(season, sales):
    save("requests", season, FILE, user=sales)
    result = save("requests", season, "Client,Product,Target (000),Show goals\nFIZZ,Cola,25,\n", user=sales)
    assert counts(result) == (0, 1, 0)
    assert (2, "Fizz · Cola, target audience", "20,000", "25,000") in result.examples
    request = season.requests.get()
    assert (request.version, request.target, request.budget, request.show_goals) == (2, 25_000, 14_000, {})
    assert len(request.week_goals) == 3


def test_a_row_can_change_an_option_and_withdraw_the_request(season, sales):
    save("requests", season, FILE, user=sales)
    file = "Client,Product,Status,Q1 option\nFizz,Cola,withdrawn,cut: 5%; deadline: 2027-09-01\n"
    save("requests", season, file, user=sales)
    request = season.requests.get()
    assert (request.status, request.options.get().cut_percent) == ("withdrawn", 5)


def test_a_target_may_be_larger_than_any_broadcast(season):
    save("requests", season, "Client,Demo,Target (millions),Ads\nFizz,A18-49,2500,8\n")
    assert season.requests.get().target == 2.5e9


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("wk 4: 50%", "wk 4: 90%", "is refused: The weeks add up to 140%"),
        ("wk 4: 50%", "wk 9: 50%", 'has week "wk 9", but the season has weeks 1 to 4'),
        ("wk 4: 50%", "wk 4: 5", "mixes percentages with counts"),
        ("news: 3", "Film: 3", "is refused at Film: A barred show takes no ads"),
        ("news: 3", "Nws: 3", 'has "Nws", which is not a show of this season. The nearest is "News"'),
        ("P18-49", "M18-34", 'column "Demo": "M18-34" is not a demographic of this season'),
        ("P18-49", "", 'column "Demo": the cell is refused: Choose the viewers who count'),
        ("0.9", "30", 'column "Confidence": "30" is refused: This must be at least 50'),
        ("1 Sep 2027", "03/04/2027", "is not a date such as 2027-03-31"),
    ],
)
def test_the_forms_rules_hold(season, old, new, error):
    (found,) = errors(compare("requests", season, FILE.replace(old, new)))
    assert found.startswith("Row 2")
    assert error in found


def test_sales_staff_reach_only_their_own(season, sales, other_sales, manager):
    theirs = enter_request(
        season, other_sales, {"client": "Secret", "demographic": "A18-49", "ad_count": 1, "target": 9}
    )
    file = export("requests", season, user=manager)
    assert b"Secret" not in export("requests", season, user=sales)
    assert "is not you" in errors(compare("requests", season, file, user=sales))[0]
    assert counts(save("requests", season, file.replace(b"other_sales", b""), user=sales)) == (1, 0, 0)
    theirs.refresh_from_db()
    assert (theirs.owner, theirs.version, season.requests.count()) == (other_sales, 1, 2)


def test_a_number_from_elsewhere_does_not_overwrite_another_client(season):
    save("requests", season, "Number,Client,Status\nR1,Fizz,draft\n")
    assert counts(save("requests", season, "Number,Client,Status\nR1,Buzz,draft\n")) == (1, 0, 0)
    assert list(season.requests.values_list("code", "client__name")) == [("R1", "Fizz"), ("R2", "Buzz")]


def test_names_with_separators_survive_a_list():
    names = ["Law; Order: UK", 'The "Best", 2', "Plain, 5"]
    assert split_names(join_names(names)) == names
    assert split_pairs(join_pairs((name, "3") for name in names)) == [(name, "3") for name in names]
