from salesplan_site.cli import main

CONTENT = "Naam;Dag;Aantal\nNieuws;03/04/2025;1,5\nNieuws;04/04/2025;TBD\nNieuws;05/04/0199;2\n"
MAPPED = ["--map", "show=Naam", "--map", "date=Dag", "--map", "viewers=Aantal"]


def run(tmp_path, capsys, *options):
    (path := tmp_path / "week.csv").write_text(CONTENT)
    return main(["read", "ratings", str(path), *options]), *capsys.readouterr()


def test_it_prints_clean_csv_and_says_what_it_left_out(tmp_path, capsys):
    options = [*MAPPED, "--scale", "1e6", "--date-order", "dmy", "--demographic", "Adults 18-49"]
    status, out, err = run(tmp_path, capsys, *options)
    assert (status, out) == (0, "show,date,demographic,viewers\nNieuws,2025-04-03,A18-49,1500000\n")
    assert "Skipped 1 with an unknown audience" in err
    assert 'Row 4, column "Dag": "05/04/0199"' in err


def test_a_doubt_is_a_refusal_that_names_the_option(tmp_path, capsys):
    status, out, err = run(tmp_path, capsys, *MAPPED)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "--date-order dmy for day first" in err
    assert "--scale 1000000 for millions" in err


def test_rows_and_the_clock_are_chosen_by_options(tmp_path, capsys):
    (path := tmp_path / "day.log").write_text("Title\tType\tDay\tTime\nQuiz\tShow\tMon\t8:00\nFizz\tPromo\tMon\t8:15\n")
    assert main(["read", "schedule", str(path), "--only", "Type=Show", "--clock", "pm"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "show,daypart,time,days,weeks,breaks,break,seconds,date,first_day,last_day",
        "Quiz,,20:00,Mon,,,,,,,",
    ]
    assert main(["read", "schedule", str(path), "--ignore", "Type", "--clock", "24"]) == 0
    out, err = capsys.readouterr()
    assert "Fizz,,08:15,Mon" in out
    assert 'Not used: "Type".' in err


def test_a_wrong_field_header_or_file_is_named(tmp_path, capsys):
    assert 'no field "viewer"' in run(tmp_path, capsys, "--map", "viewer=Aantal")[2]
    assert 'No column is headed "Total"' in run(tmp_path, capsys, "--map", "viewers=Total")[2]
    assert main(["read", "ratings", str(tmp_path / "lost.csv")]) == 1
    assert "lost.csv: The file cannot be opened" in capsys.readouterr().err
