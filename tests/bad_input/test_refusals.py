"""Past a limit comes a refusal that names it. Most tests lower the limit, so that they need nothing large."""

import json
from datetime import time
from unittest.mock import patch
from urllib.parse import urlencode

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from core.errors import Refusal
from engine.analysis.what_if import WhatIf
from engine.case_file import CaseError, parse_case, read_case
from engine.model import limits
from engine.plan_file import PlanError, plan_to_dict, read_plan
from imports import downloads
from imports.comparing import work_limit
from imports.kinds import audiences
from inventory import limits as inventory_limits
from inventory.models import Break, Season, Show
from inventory.shows import save_show
from planning.edits.what_ifs import start_what_if
from planning.models import Run
from planning.runs.lifecycle import check_settings
from requests_app.models import Request
from salesplan_site import solve_command
from sheets.errors import SheetError
from tests.bookings.deals import edit_show
from tests.imports.files import compare, errors, export
from tests.planning.conftest import cola_wars, plan, result_of, rivals  # noqa: F401
from tests.requests_app.entering import enter_request, filled_form

SIZES_OF_COLA_WARS = {
    "MOST_BREAKS": (4, "4 breaks"),
    "MOST_REQUESTS": (2, "2 requests"),
    "MOST_CONFLICTS": (1, "1 pairs of competitors"),
    "MOST_ADS": (5, "5 ads"),
    "MOST_ADS_OF_A_REQUEST": (3, '3 ads in request "Fizz"'),
    "MOST_LENGTHS_OF_A_REQUEST": (1, '1 lengths in request "Fizz"'),
    "MOST_ORDERS_BY_BREAKS": (8, "2 requests' lengths and 4 breaks"),
    "MOST_REQUESTS_BY_AIRINGS": (8, "2 requests and 4 airings"),
    "MOST_REQUESTS_BY_GOALS": (8, "2 requests and 4 shows and weeks"),
    "MOST_DEMOGRAPHICS_BY_BREAKS": (4, "1 demographics and 4 breaks"),
    "MOST_BREAKS_BY_ADS": (8, "4 breaks and 2 ads that the longest could hold"),
}


@pytest.fixture
def case_file(tmp_path):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(cola_wars()))
    return path


@pytest.mark.parametrize("limit", SIZES_OF_COLA_WARS)
def test_a_case_file_is_read_at_a_limit_and_refused_past_it(limit, case_file, monkeypatch):
    size, words = SIZES_OF_COLA_WARS[limit]
    monkeypatch.setattr(limits, limit, size)
    case = read_case(case_file)
    monkeypatch.setattr(limits, limit, size - 1)
    with pytest.raises(CaseError, match=f"{words}, and the limit is {size - 1}$"):
        read_case(case_file)
    assert parse_case(cola_wars()) == case


def test_both_commands_refuse_a_file_by_its_size_alone(db, tmp_path, capsys):
    huge = tmp_path / "huge.json"
    with huge.open("wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1)
    assert solve_command.main([str(huge), "--out", str(tmp_path / "plan.json")]) == 1
    assert capsys.readouterr().err == f"salesplan solve: {huge}: is 201 MB, and the limit is 200 MB\n"
    with pytest.raises(CommandError, match="is 201 MB"):
        call_command("load_case", huge)


def test_a_plan_file_with_too_many_spots_is_refused(rivals, tmp_path, monkeypatch):  # noqa: F811
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(plan_to_dict(result_of(rivals).plan)))
    monkeypatch.setattr(limits, "MOST_ADS", 3)
    with pytest.raises(PlanError, match="4 spots, and the limit is 3"):
        read_plan(path)


def test_the_longest_time_limit_is_the_same_everywhere(case_file, season, as_manager, capsys):
    longest = limits.LONGEST_TIME_LIMIT
    with pytest.raises(SystemExit):
        solve_command.main([str(case_file), "--out", "plan.json", "--time-limit", str(longest + 1)])
    assert f"at most {longest:,} seconds" in capsys.readouterr().err
    with pytest.raises(Refusal, match=f"to {longest:,} seconds"):
        check_settings(time_limit=longest + 1, move_cost=None)
    page = as_manager.post(reverse("planning:start_run", args=[season.pk]), {"time_limit": longest + 1}).text
    assert f"at most {longest:,}" in page
    assert f'value="{longest + 1}"' in page


def test_a_season_past_a_limit_starts_no_run_but_all_that_is_stored_opens(plan, as_manager, monkeypatch, capsys):  # noqa: F811
    for limit in SIZES_OF_COLA_WARS:
        monkeypatch.setattr(limits, limit, 1)
    page = as_manager.post(reverse("planning:start_run", args=[plan.season_id])).text
    assert "Cola wars is too large to plan: the case has 4 breaks, and the limit is 1." in page
    with pytest.raises(Refusal, match="too large to plan"):
        start_what_if(plan, WhatIf(service_level=0.9), user=None)
    assert Run.objects.count() == 1

    assert len(plan.case.load().breaks) == 4
    for subject in (plan, plan.results.first()):
        assert "Fizz" in as_manager.get(subject.get_absolute_url()).text
    call_command("dump_case", plan.season.name)
    assert len(json.loads(capsys.readouterr().out)["breaks"]) == 4


def test_a_season_past_its_breaks_may_shrink_but_not_grow(season, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BREAKS", 10)
    with pytest.raises(Refusal, match="would have 68 breaks, and the limit is 10"):
        edit_show(season, "Drama", breaks_per_airing=4)
    edit_show(season, "Drama", breaks_per_airing=2)
    assert Break.objects.count() == 60


def test_a_show_or_a_demographic_too_many_is_refused(season, as_manager, case_file, monkeypatch):
    monkeypatch.setattr(inventory_limits, "MOST_SHOWS", 1)
    with pytest.raises(Refusal, match="4 shows, and the limit is 1"):
        save_show(Show(season=season, name="Quiz", days=[1], weeks=[1], start_time=time(20)), user=None, audiences={})
    with pytest.raises(CommandError, match="2 shows, and the limit is 1"):
        call_command("load_case", case_file)
    assert Season.objects.count() == 1
    names = ", ".join(f"Group {number}" for number in range(inventory_limits.MOST_DEMOGRAPHICS - 1))
    fields = {"name": season.name, "first_monday": season.first_monday, "weeks": 4, "currency": "USD"}
    page = as_manager.post(reverse("inventory:edit_season", args=[season.pk]), fields | {"demographics": names}).text
    assert "101 demographics, and the limit is 100" in page
    assert names in page


@pytest.mark.parametrize(
    ("module", "limit", "most", "cause"),
    [
        (limits, "MOST_BREAKS", 72, "Row 3 is one too many. The season would have 80 breaks"),
        (inventory_limits, "MOST_SHOWS", 4, "Row 3 is one too many. The season would have 5 shows"),
        (work_limit, "MOST_NAMED", 15, "more than 15 breaks or weeks"),
    ],
)
def test_a_schedule_that_asks_too_much_is_refused_in_its_preview(season, monkeypatch, module, limit, most, cause):
    monkeypatch.setattr(module, limit, most)
    with pytest.raises(SheetError, match=cause):
        compare("schedule", season, "Show,Days,Breaks,Seconds\nQuiz,Mon,2,120\nChat,Tue,2,120\n")


def test_one_edit_cannot_add_breaks_without_end(season):
    with pytest.raises(Refusal, match="would add 23,988 breaks"):
        edit_show(season, "Drama", breaks_per_airing=6000)


def test_a_row_with_a_demographic_too_many_is_an_error(season, monkeypatch):
    monkeypatch.setattr(audiences, "MOST_DEMOGRAPHICS", 3)
    rows = "Show,Demographic,Viewers,Deviation\nNews,M18-34,9000,5%\nNews,W18-34,9000,5%\n"
    (error,) = errors(compare("audiences", season, rows))
    assert error.startswith("Row 3")
    assert "past the 3 demographics" in error


def test_an_option_cannot_expand_a_request_past_its_ads(season, sales, client_for):
    option = {"option_expand_1": 50, "option_deadline_1": season.first_monday}
    deal = enter_request(season, sales, {"client": "Cola", "target": 9000, "ad_count": 90_000} | option)
    address = reverse("requests_app:exercise", args=[deal.pk, 1])
    with patch.object(timezone, "localdate", return_value=season.first_monday):
        page = client_for(sales).post(address, {"direction": "expand", "percent": 50}, follow=True).text
    assert "135,000 ads, and the limit is 100,000" in page


def test_a_rate_card_whose_rows_name_too_many_breaks_is_refused(season, monkeypatch):
    monkeypatch.setattr(work_limit, "MOST_NAMED", 30)
    with pytest.raises(SheetError, match="more than 30 breaks or weeks"):
        compare("rates", season, "Show,Break,Price\nNews,1,700\nNews,2,800\n")


def test_estimates_that_no_workbook_could_hold_export_as_csv(season, monkeypatch):
    monkeypatch.setattr(downloads, "MOST_ROWS", 6)
    with pytest.raises(SheetError, match="Export them as CSV"):
        export("audiences", season, "xlsx")
    assert len(export("audiences", season).splitlines()) == 7


COUNTS = {"length_unit": "count", "length_amount_1": "60000", "length_seconds_2": "15", "length_amount_2": "60001"}


@pytest.mark.parametrize(
    ("typed", "refusal"),
    [
        ({"comments": "x" * 10_001}, "10,001 characters, and the limit is 10,000"),
        ({"competitors": "\n".join(f"Rival {number}" for number in range(201))}, "at most 200, not 201"),
        ({"ad_count": "100001"}, "at most 100,000"),
        (COUNTS, "120,001 ads, and the limit is 100,000"),
        ({"budget": "9000000m", "cpm": "0.01", "target": ""}, "makes a target above the limit"),
        ({"budget": "9" * 50_000}, "is not a number"),
    ],
)
def test_the_request_form_comes_back_with_all_that_was_typed(season, client_for, sales, typed, refusal):
    typed = {"client": "Cola Ltd", "demographic": "A18-49", "target": "9000"} | typed
    posted = dict(filled_form(season, typed).data.lists())
    page = client_for(sales).post(reverse("requests_app:new", args=[season.pk]), posted).text
    assert refusal in page
    assert [name for name, text in typed.items() if text not in page] == []
    assert not Request.objects.exists()


def test_a_line_break_counts_as_one_character_as_it_does_when_stored(season):
    assert filled_form(season, {"client": "Cola", "comments": "a\r\n" * 5000}, complete=False).is_valid()


@pytest.mark.parametrize("fields", [{"comments": "x" * 5_000_001}, {"a": [""] * 120_001}], ids=["bytes", "fields"])
def test_a_form_too_large_to_read_gets_a_page_that_gives_the_limits(season, as_manager, fields):
    address, body = reverse("requests_app:new", args=[season.pk]), urlencode(fields, doseq=True)
    page = as_manager.post(address, body, content_type="application/x-www-form-urlencoded")
    assert page.status_code == 400
    assert "at most 5 MB of text, in at most 120,000 fields" in page.text
