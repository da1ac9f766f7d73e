from datetime import date

import pytest

from accounts.models import AuditEntry
from audiences.models import Rating, RatingSeries
from audiences.signals import ratings_changed
from imports.importing import ImportRefusal
from tests.imports.files import counts, export, save

HEADER = "Show,Date,Demo,Viewers\n"
TWICE = HEADER + "News,2025-03-04,A18-49,1200\nNews,2025-03-04,A18-49,1200\nNews,2025-03-05,A18-49,N/A\n"


def stored():
    return sorted(Rating.objects.values_list("minute", "viewers"))


def test_twice_changes_nothing_and_two_airings_stay_two(season):
    first = save("ratings", season, TWICE)
    assert (counts(first), first.unknown) == ((2, 0, 0), 1)
    entries = AuditEntry.objects.count()
    assert counts(save("ratings", season, TWICE.replace("News", "NEWS").replace("A18-49", "Adults 18–49"))) == (0, 0, 2)
    assert (Rating.objects.count(), RatingSeries.objects.count(), AuditEntry.objects.count()) == (2, 1, entries)


def test_a_days_airings_are_recognised_in_any_order_and_corrected(season):
    save("ratings", season, HEADER + "News,2025-03-04,A18-49,1000\nNews,2025-03-04,A18-49,2000\n")
    again = save("ratings", season, HEADER + "".join(f"News,2025-03-04,A18-49,{n}\n" for n in (2000, 1100, 3000)))
    assert counts(again) == (1, 1, 1)
    assert stored() == [(-1, 1100), (-1, 2000), (-1, 3000)]


def test_a_file_with_times_and_one_without_are_the_same_airings(season):
    save("ratings", season, TWICE)
    timed = "Show,Date,Time,Demo,Viewers\nNews,2025-03-04,18:00,A18-49,1200\nNews,2025-03-04,23:00,A18-49,1200\n"
    assert counts(save("ratings", season, timed)) == (0, 2, 0)
    assert counts(save("ratings", season, TWICE)) == (0, 0, 2)
    assert stored() == [(1080, 1200), (1380, 1200)]


def test_the_signal_names_only_the_dates_that_changed(season, manager):
    save("ratings", season, TWICE)
    heard = []

    def hear(first, last, user, **kwargs):
        heard.append((first, last, user))

    ratings_changed.connect(hear)
    for _ in range(2):
        save("ratings", season, TWICE + "Film,2025-04-01,A18-49,900\nFilm,2025-04-08,A18-49,950\n", user=manager)
    ratings_changed.disconnect(hear)
    assert heard == [(date(2025, 4, 1), date(2025, 4, 8), manager)]


def test_all_or_nothing_unless_errors_are_skipped(season):
    faulty = TWICE + "News,2025-03-06,A18-49,many\n"
    with pytest.raises(ImportRefusal):
        save("ratings", season, faulty)
    assert not Rating.objects.exists()
    assert save("ratings", season, faulty, skip=True).summary() == "2 added, 0 changed, 0 unchanged, 2 skipped."


@pytest.mark.parametrize("file_type", ["csv", "xlsx"])
def test_the_export_imports_back(season, file_type):
    rows = (
        "=Odd,2025-03-04,,,1200",
        "=Odd,2025-03-04,,,1200",
        "News,2025-03-04,00:00,2,800",
        "News,2025-03-04,18:30,,9",
    )
    save("ratings", season, "\n".join(["Show,Date,Time,Break,Viewers", *rows]))
    file, before = export("ratings", season, file_type), stored()
    assert counts(save("ratings", season, file)) == (0, 0, 4)
    RatingSeries.objects.all().delete()
    save("ratings", season, file)
    assert stored() == before
    assert RatingSeries.objects.filter(show="=Odd").exists()
