from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from accounts.models import AuditEntry
from audiences.models import Rating
from imports.models import Upload, UploadContent
from jobs.runner import prune_jobs
from sheets import limits
from tests.imports.files import compare
from tests.sheets.files import edited_xlsx, xlsx

RATINGS = "Show,Date,Viewers\nNews,2025-03-04,1200\n"


@pytest.fixture
def desk(client_for, manager, season):
    return Desk(client_for(manager), season)


class Desk:
    def __init__(self, client, season):
        self.client, self.season = client, season

    def upload(self, kind, content, **options):
        file = SimpleUploadedFile("file.csv", content.encode() if isinstance(content, str) else content)
        url = reverse("imports:upload", args=[self.season.pk, kind])
        self.page = self.client.post(url, {"file": file}, follow=True, **options)
        return self.page

    def press(self, action, *, page=None, **fields):
        upload = (page or self.page).context["upload"]
        data = {"action": action, "revision": upload.revision} | fields
        self.page = self.client.post(upload.get_absolute_url(), data, follow=True)
        return self.page


def test_nothing_is_saved_before_the_confirmation_and_two_clicks_save_once(desk, manager):
    preview = desk.upload("ratings", RATINGS)
    assert preview.context["preview"]["counts"] == {"added": 1, "changed": 0, "unchanged": 0}
    assert not Rating.objects.exists()
    for _ in range(2):
        assert "Imported file.csv: 1 added" in desk.press("import", page=preview).text
    assert Rating.objects.count() == 1
    assert AuditEntry.objects.get(action="file.imported").user == manager
    assert not UploadContent.objects.exists()
    assert "Nothing to import" in desk.upload("ratings", RATINGS).text


def test_a_doubt_is_asked_and_a_correction_is_remembered(desk):
    file = "Prog,When,Reach,Viewers\nNews,03/04/2025,1.5,7\n"
    assert "Which column holds the date?" in desk.upload("ratings", file).text
    assert "Does the day or the month come first" in desk.press("read", answer_0="Prog", answer_1="When").text
    desk.press("read", answer_0="dmy")
    assert "Nothing is imported yet" in desk.press("import", column_2="viewers", scale="1000000").text
    desk.press("import")
    page = desk.upload("ratings", file.replace("03/04", "05/04"))
    assert "were used again" in page.text
    desk.press("import")
    assert [(str(each.date), each.viewers) for each in Rating.objects.order_by("date")] == [
        ("2025-04-03", 1_500_000),
        ("2025-04-05", 1_500_000),
    ]
    desk.upload("ratings", file)
    assert desk.press("forget").context["preview"]["questions"]


def test_a_log_is_not_imported_until_its_rows_and_clock_are_settled(desk):
    file = "Title\tType\tDays\tTime\nQuiz\tProgramme\tMon\t8:00\nFizz\tCommercial\tMon\t8:15\n"
    page = desk.upload("schedule", file)
    assert "Which rows are to be read?" in page.text
    assert "Which clock is meant" in page.text
    assert "Nothing was imported" in desk.press("import").text
    assert "picks the rows" in desk.press("read", answer_0=["Programme"], answer_1="pm").text
    desk.press("import", filter_0=["Programme"])
    assert [show.schedule_label for show in desk.season.shows.filter(name__in=["Quiz", "Fizz"])] == ["Mon 20:00"]
    assert desk.upload("schedule", file).context["preview"]["counts"] == {"added": 0, "changed": 0, "unchanged": 1}
    assert desk.press("read").context["preview"]["counts"]["added"] == 1  # with no value ticked


def test_a_doubtful_column_can_be_left_out(desk):
    assert "Which column holds the length?" in desk.upload("rates", "Show,Copy,Price\nNews,:15,5\n").text
    assert desk.press("read", answer_0="[no column]").context["preview"]["counts"]["changed"] == 1


def test_merged_cells_hold_from_the_preview_to_the_import(desk):
    rows = [["Weeks", "Show", "Price"], ["1 to 2", "News", 5], [None, "Drama", 6]]
    desk.upload("rates", edited_xlsx(rows, lambda sheet: sheet.merge_cells("A2:A3")))
    desk.press("import")
    drama = desk.season.shows.get(name="Drama")
    assert (drama.price, sorted(drama.week_rates.values_list("week", "price"))) == (1200, [(1, 6), (2, 6)])


def test_a_sheet_is_picked_and_changed(desk):
    sheets = {name: [["Show", "Price"], ["News", price]] for name, price in (("Old", 1), ("New", 2))}
    assert "Which one is to be read?" in desk.upload("rates", xlsx(**sheets)).text
    desk.press("read", answer_0="Old")
    desk.press("read", sheet="New")
    desk.press("import")
    assert desk.season.shows.get(name="News").price == 2


def test_errors_are_listed_and_skipped_only_on_request(desk):
    page = desk.upload("rates", "Show,Price\nNews,5\nDrama,<b>dear</b>\n")
    assert "&lt;b&gt;dear" in page.text
    assert "Nothing was imported" in desk.press("import").text
    assert desk.season.shows.get(name="News").price == 500
    assert "1 changed, 0 unchanged, 1 skipped" in desk.press("skip").text


def test_an_error_that_the_preview_did_not_list_is_not_skipped(desk):
    desk.upload("rates", "Show,Price\nNews,5\nDrama,dear\nFilm,6\n")
    desk.season.shows.filter(name="Film").update(name="Cinema")
    page = desk.press("skip")
    assert "Nothing was imported" in page.text
    assert page.context["preview"]["faulty"] == 2


def test_a_wrong_encoding_can_be_taken_back(desk):
    desk.upload("ratings", RATINGS.replace("News", "Café").encode("cp1252"))
    assert "This file cannot be read" in desk.press("read", encoding="utf-8").text
    assert "Café" in desk.press("read", encoding="").text


def test_a_damaged_workbook_is_refused_and_not_kept(desk):
    assert "The workbook is damaged" in desk.upload("rates", xlsx(A=[[1]])[:300]).text
    assert not UploadContent.objects.exists()


def test_an_oversized_upload_is_refused_unread(desk):
    page = desk.upload("ratings", RATINGS, CONTENT_LENGTH=2 * limits.MOST_BYTES)
    assert "The file is 200 MB, and the limit is 100 MB." in page.text
    assert not Upload.objects.exists()


def test_an_upload_needs_its_token(season, manager):
    client = Client(enforce_csrf_checks=True)
    client.force_login(manager)
    assert Desk(client, season).upload("ratings", RATINGS).status_code == 403


def test_uploads_are_discarded_and_expire(desk):
    for _ in range(2):
        upload = desk.upload("ratings", RATINGS).context["upload"]
    assert "Not confirmed yet" in desk.client.post(reverse("imports:discard", args=[upload.pk]), follow=True).text
    Upload.objects.update(created_at=timezone.now() - timedelta(days=2))
    desk.client.get(reverse("imports:start", args=[desk.season.pk]))
    assert UploadContent.objects.exists()  # a GET writes nothing
    prune_jobs()
    assert not UploadContent.objects.exists()


@pytest.mark.parametrize("kind", ["schedule", "rates", "audiences", "ratings"])
def test_the_networks_files_are_for_managers(kind, season, sales, client_for):
    client = client_for(sales)
    assert Desk(client, season).upload(kind, RATINGS).status_code == 403
    for route in ("imports:export", "imports:template"):
        assert client.get(reverse(route, args=[season.pk, kind, "csv"])).status_code == 403
    assert f'id="{kind}"' not in client.get(reverse("imports:start", args=[season.pk])).text


@pytest.mark.parametrize("kind", ["schedule", "rates", "audiences", "ratings", "requests"])
def test_every_column_of_a_template_is_recognised(desk, kind):
    file = desk.client.get(reverse("imports:template", args=[desk.season.pk, kind, "xlsx"])).getvalue()
    comparison = compare(kind, desk.season, file)
    assert sorted(comparison.reading.sources.values()) == sorted(comparison.reading.headers)
    assert (comparison.reading.questions, comparison.errors, comparison.changes_anything) == ([], [], False)


def test_a_history_too_long_for_a_workbook_is_sent_to_csv(desk, monkeypatch):
    desk.upload("ratings", RATINGS)
    desk.press("import")
    monkeypatch.setattr("imports.downloads.MOST_ROWS", 1)
    urls = [reverse("imports:export", args=[desk.season.pk, "ratings", each]) for each in ("xlsx", "csv")]
    assert "Export them as CSV" in desk.client.get(urls[0], follow=True).text
    assert b"News,2025-03-04,All viewers,,,1200" in desk.client.get(urls[1]).getvalue()


def test_the_oldest_of_too_many_uploads_is_discarded_with_a_word(desk):
    assert not any("discarded" in desk.upload("ratings", RATINGS).text for _ in range(10))
    assert "file.csv was discarded unconfirmed" in desk.upload("ratings", RATINGS).text
    assert Upload.objects.count() == 10
