import pytest
from django.core.management import CommandError, call_command

from audiences.models import Rating
from salesplan_site import read_command


@pytest.fixture
def run(tmp_path, capsys):
    def import_text(kind, text, *options):
        (tmp_path / "file.csv").write_text(text)
        call_command("import", kind, str(tmp_path / "file.csv"), *options)
        return capsys.readouterr()

    return import_text


def test_ratings_need_no_season_and_take_the_options_of_read(db, run):
    file, options = "When,Seen\n03/04/2025,1.5\n", ["--show", "News", "--map", "date=When", "--map", "viewers=Seen"]
    with pytest.raises(CommandError, match="--date-order dmy"):
        run("ratings", file, *options)
    options += ["--date-order", "dmy", "--scale", "1000"]
    assert (
        "1 added, 0 changed, 0 unchanged, 0 skipped. Nothing was saved."
        in run("ratings", file, *options, "--dry-run").out
    )
    assert not Rating.objects.exists()
    assert "day first" in run("ratings", file, *options).err
    assert Rating.objects.get().viewers == 1500


def test_errors_stop_it_unless_they_are_skipped(season, run, capsys):
    file = "Show,Price\nNews,5\nDrama,dear\n"
    with pytest.raises(CommandError, match=r"Nothing was imported.*--skip-errors"):
        run("rate-card", file)
    assert 'Row 3, column "Price": "dear" is not a number.' in capsys.readouterr().err
    assert season.shows.get(name="News").price == 500
    run("rates", file, "--skip-errors")
    assert season.shows.get(name="News").price == 5


def test_one_of_several_seasons_must_be_named(season, make_season, sales, run):
    other, file = make_season("Other"), "Client,Status\nFizz,draft\n"
    with pytest.raises(CommandError, match="--season"):
        run("requests", file)
    with pytest.raises(CommandError, match="needs the Manager role"):
        run("rates", file, "--season", "Other", "--user", "sales")
    run("requests", file, "--season", "Other", "--user", "sales")
    assert other.requests.get().owner == sales


@pytest.mark.parametrize(
    ("kind", "file", "printed"),
    [
        ("schedule", "Programme;Day;Wk;Pods\nQuiz;M-W;1 to 3;2\n", 'Quiz,,,"Mon, Tue, Wed",1–3,2,'),
        ("rates", "Show;Wk 1\nQuiz;1.200,50\n", "Quiz,1,,,1200.5,"),
        ("estimates", "Show,Demo,Viewers (000),SD\nQuiz,P18-49,2,10%\n", "Quiz,A18-49,,,,2000,10%,"),
        ("requests", "Advertiser,Brand\nFizz,Cola\n", ",,,Fizz,Cola,"),
    ],
)
def test_read_prints_each_kind_without_a_database(kind, file, printed, tmp_path, capsys):
    (tmp_path / "file.csv").write_text(file)
    assert read_command.main([kind, str(tmp_path / "file.csv")]) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith(printed)
