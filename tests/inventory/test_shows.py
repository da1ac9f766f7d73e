import pytest

from accounts.audit import history
from inventory.case_breaks import case_breaks
from inventory.models import Break


@pytest.fixture
def typed(adults):
    """Drama's form, as it opens."""
    return {
        "name": "Drama",
        "daypart": "prime",
        "start_time": "20:00",
        "days": [2],
        "weeks": "1–4",
        "breaks_per_airing": 3,
        "break_seconds": 120,
        "price": "1,200",
        "premium": "200",
        f"d{adults.pk}-mean": "2,000",
        f"d{adults.pk}-sd": "200",
    }


def test_a_show_gets_its_breaks_in_one_step(as_manager, season, adults, typed):
    quiz = {"name": "Quiz", "days": [1, 5], "weeks": "1, 3 to 4", "breaks_per_airing": 2, "break_seconds": 90}
    audience = {f"d{adults.pk}-mean": "1.5m", f"d{adults.pk}-sd": "12%"}
    page = as_manager.post(f"/seasons/{season.pk}/shows/new/", typed | quiz | audience, follow=True)
    breaks = [break_ for break_ in case_breaks(season) if break_.place.show == "Quiz"]
    assert [break_.place[1:] for break_ in breaks] == [(w, d, n) for w in (1, 3, 4) for d in (1, 5) for n in (1, 2)]
    assert {(b.seconds, b.price, b.premium) for b in breaks} == {(90, 1200, 200)}
    assert all(break_.audience == {"A18-49": (1_500_000, 180_000)} for break_ in breaks)
    assert "Quiz is saved, with 12 breaks." in page.text


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("name", "news", "already has a show called News"),
        ("weeks", "1-5", "has weeks 1 to 4"),
        ("weeks", "3-1", "runs backwards"),
        ("weeks", "spring", "is not a week"),
        ("weeks", ",", "at least one week"),
        ("days", [], "at least one day"),
        ("breaks_per_airing", 0, "from 1 to 60"),
        ("break_seconds", 10**12, "from 1 to 3,600"),
        ("price", "-5", "cannot be negative"),
        ("price", "nan", "is not a number"),
        ("price", "9" * 400, "at most 1,000,000,000,000"),
        ("premium", "20%", "not a percentage"),
    ],
)
def test_a_fault_stands_beside_its_field(as_manager, season, drama, typed, field, value, words):
    before = case_breaks(season)
    page = as_manager.post(f"/shows/{drama.pk}/edit/", typed | {"start_time": "21:15", field: value})
    assert words in page.context["form"].errors[field][0]
    assert 'value="21:15"' in page.text
    assert case_breaks(season) == before


@pytest.mark.parametrize(
    ("mean", "sd", "words"),
    [("100", "", "Type a deviation"), ("", "5", "Type the audience"), ("100", "150%", "from 0 to 100")],
)
def test_an_audience_needs_both_its_figures(as_manager, drama, adults, typed, mean, sd, words):
    audience = {f"d{adults.pk}-mean": mean, f"d{adults.pk}-sd": sd}
    assert words in as_manager.post(f"/shows/{drama.pk}/edit/", typed | audience).text


def test_overrides_come_first_and_survive_an_edit(as_manager, drama, adults, typed, drama_breaks):
    first = Break.objects.get(airing__show=drama, airing__week=2, number=1)
    as_manager.post(f"/shows/{drama.pk}/", {f"w2-d{adults.pk}-mean": "3000"})
    own = {f"b{first.pk}-d{adults.pk}-mean": "5000", f"b{first.pk}-d{adults.pk}-sd": "50", f"b{first.pk}-seconds": "60"}
    as_manager.post(f"/shows/{drama.pk}/weeks/2/", own)

    edits = {f"d{adults.pk}-mean": "2500", "breaks_per_airing": 4, "break_seconds": 150, "weeks": "1-3"}
    as_manager.post(f"/shows/{drama.pk}/edit/", typed | edits)

    figures = {key: (break_.audience["A18-49"], break_.seconds) for key, break_ in drama_breaks().items()}
    assert len(figures) == 12
    assert figures[1, 1] == figures[3, 4] == ((2500, 200), 150)
    assert figures[2, 2] == figures[2, 4] == ((3000, 300), 150)  # a blank deviation keeps its share
    assert figures[2, 1] == ((5000, 50), 60)
    assert ["A18-49", "2,000 ± 200", "2,500 ± 200"] in history(drama)[0].changes

    as_manager.post(f"/shows/{drama.pk}/clear-overrides/")
    assert {break_.audience["A18-49"] for break_ in drama_breaks().values()} == {(2500, 200)}
    assert drama_breaks()[2, 1].seconds == 60


def test_emptying_a_cell_removes_its_override(as_manager, drama, adults, drama_breaks):
    mean, sd = f"w2-d{adults.pk}-mean", f"w2-d{adults.pk}-sd"
    as_manager.post(f"/shows/{drama.pk}/", {mean: "0", sd: "0"})
    assert drama_breaks()[2, 1].audience["A18-49"] == (0, 0)
    as_manager.post(f"/shows/{drama.pk}/", {mean: "", sd: ""})
    assert drama_breaks()[2, 1].audience["A18-49"] == (2000, 200)


def test_a_break_takes_whole_seconds(as_manager, drama):
    first = Break.objects.filter(airing__show=drama, airing__week=1).first()
    assert "whole seconds" in as_manager.post(f"/shows/{drama.pk}/weeks/1/", {f"b{first.pk}-seconds": "7.5"}).text


def test_what_has_aired_is_neither_changed_nor_removed(as_manager, drama, typed, drama_breaks):
    Break.objects.filter(airing__show=drama, airing__week=1).update(aired=True)
    assert "has aired" in as_manager.post(f"/shows/{drama.pk}/edit/", typed | {"weeks": "2-4"}).text
    assert "shorten its weeks" in as_manager.post(f"/shows/{drama.pk}/delete/", follow=True).text
    as_manager.post(f"/shows/{drama.pk}/edit/", typed | {"price": "99", "breaks_per_airing": 4})
    assert (drama_breaks()[1, 1].price, drama_breaks()[2, 1].price) == (1200, 99)
    assert (1, 4) not in drama_breaks()


def test_deleting_a_show_takes_only_its_own_breaks(as_manager, season, drama):
    as_manager.post(f"/shows/{drama.pk}/delete/")
    assert {break_.place.show for break_ in case_breaks(season)} == {"News", "Film"}


def test_faults_in_fields_and_cells_are_announced_once(as_manager, season):
    cell = f"d{season.demographics.first().pk}-mean"
    page = as_manager.post(f"/seasons/{season.pk}/shows/new/", {cell: "lots"}).text
    assert page.count("Nothing is saved yet") == 1
    assert "“lots” is not a number." in page
