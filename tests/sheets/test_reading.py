"""A file as people save it reads the same as a clean one. All the data here is invented."""

from datetime import date, time

import pytest

from sheets.errors import SheetError
from tests.sheets.files import ratings, read, xls, xlsx

CLEAN = "show,date,demographic,viewers\nCafé Noir,2025-03-14,A18-49,1250000\nNews,2025-04-02,A18-49,830500\n"
RIGHT = [("Café Noir", "2025-03-14", "A18-49", 1_250_000), ("News", "2025-04-02", "A18-49", 830_500)]


def history(*viewers, header="viewers", separator=","):
    rows = [("show", "date", header), *(("News", "2025-03-14", f'"{each}"') for each in viewers)]
    return "\n".join(map(separator.join, rows))


def dated(*dates):
    return "show,date,viewers\n" + "".join(f'News,"{each}",5000\n' for each in dates)


SAVED = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "trailing separators": CLEAN.replace(",", ";").replace("\n", ";\n"),
    "spaces": CLEAN.replace(",", " , "),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "title rows": "Ratings, by show and date\nShow: all\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n  \n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "total and source": CLEAN + "Total,,,2080500\nSource: our panel\n",
    "repeated header": CLEAN.replace("\nNews", "\nshow,date,demographic,viewers\nNews"),
    "capitals": CLEAN.replace("show,date,demographic,viewers", "SHOW,Date,DemoGraphic, Viewers "),
    "synonyms": CLEAN.replace("show,date,demographic,viewers", "Programme,Air Date,Demo,Audience"),
    "longer headers": CLEAN.replace("date,", "Date first shown,").replace("viewers", "U.S. viewers[1]"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "footnotes": CLEAN.replace("Noir", "Noir[2]")
    .replace("000\n", "000[a]\n")
    .replace("500", "500*")
    .replace("14", "14†"),
    "unit in a row": CLEAN.replace("viewers\n", "viewers\n,,,(000)\n")
    .replace("1250000", "1250")
    .replace("830500", "830.5"),
    "unit in the title": "Audiences in thousands\n" + CLEAN.replace("1250000", "1250").replace("830500", "830.5"),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{name: CLEAN.encode(name) for name in ("cp1252", "mac_roman", "cp850")},
}


@pytest.mark.parametrize("way", SAVED)
def test_the_way_a_file_is_saved_changes_nothing(way):
    assert ratings(SAVED[way]) == RIGHT


@pytest.mark.parametrize(
    ("encoding", "show"),
    [
        ("cp1252", "¿Qué pasó mañana?"),
        ("cp1254", "Yaşam Dağı"),
        ("cp1250", "Wiadomości wieczór łódź"),
        ("cp1251", "Вечерние новости на первом"),
        ("cp932", "夜のニュース番組です"),
    ],
)
def test_a_code_page_is_recognised_and_named(encoding, show):
    reading = read(CLEAN.replace("Café Noir", show).encode(encoding))
    assert reading.values["show"][0] == show
    assert "not in UTF-8" in reading.notices[0]


def test_a_stray_byte_does_not_spoil_the_rest_of_a_utf8_file():
    content = CLEAN.replace("News", "Télé").encode().replace(b"2025-04-02", b"2\xa0April\xa02025")
    assert [row[:2] for row in ratings(content)] == [("Café Noir", "2025-03-14"), ("Télé", "2025-04-02")]


@pytest.mark.parametrize(
    ("header", "written", "right"),
    [
        ("viewers", ["8.513.000", "832.797"], [8_513_000, 832_797]),
        ("viewers", ["832.797", "61.000"], [832_797, 61_000]),
        ("viewers", ["1,250,000", "1,250"], [1_250_000, 1250]),
        ("viewers", ["1 250 000", "12\u202f500", "1'250"], [1_250_000, 12_500, 1250]),
        ("viewers", ["1.2m", "950k", "1.25E+06", "7000.0"], [1_200_000, 950_000, 1_250_000, 7000]),
        ("Viewers (000)", ["1,250", "987"], [1_250_000, 987_000]),
        ("Viewers ('000s)", ["1,250.5", "1,250"], [1_250_500, 1_250_000]),
        ("Viewers x1000", ["496.216", "1026.738"], [496_216, 1_026_738]),
        ("U.S. viewers(millions)", ["8.1[4]", "5"], [8_100_000, 5_000_000]),
        ("Viewers in millions", ["1.495", "2.250"], [1_495_000, 2_250_000]),
        ("Téléspectateurs (en millions)", ["8,99289", "1,495"], [8_992_890, 1_495_000]),
        ("Viewers in K", ["1.026.738", "832.797"], [1_026_738, 832_797]),
    ],
)
def test_numbers_are_read_by_their_whole_column(header, written, right):
    assert [row[3] for row in ratings(history(*written, header=header))] == right


def test_what_is_assumed_about_a_number_is_said():
    assert '"832.797" was read as 832797' in " ".join(read(history("832.797")).notices)
    assert "too large to be in thousands" in " ".join(read(history("1.026.738", header="Viewers in K")).notices)


@pytest.mark.parametrize(
    ("content", "choice", "answer", "field", "right"),
    [
        (dated("03/04/2025", "05/04/2025"), "date_order", "dmy", "date", date(2025, 4, 3)),
        (dated("03/04/2025", "05/04/2025"), "date_order", "mdy", "date", date(2025, 3, 4)),
        (dated("03/04/2025", "13/04/2025", "04/13/2025"), "date_order", "mdy", "date", date(2025, 3, 4)),
        (history("6.91", "7"), "scale", 1e6, "viewers", 6_910_000),
        (history("1.250", header="viewers (000)"), "decimal_mark", ",", "viewers", 1_250_000),
        (history("1,250", header="viewers (000)", separator=";"), "decimal_mark", ",", "viewers", 1250),
        (history("5000", header="Quote"), "mapping", {"viewers": "quote"}, "viewers", 5000),
        ("show,date,viewers,viewers\nNews,2025-03-14,1,2", "mapping", {"viewers": "viewers [column D]"}, "viewers", 2),
    ],
)
def test_a_true_doubt_is_asked_about_and_the_answer_settles_it(content, choice, answer, field, right):
    doubtful = read(content)
    assert [question.choice for question in doubtful.questions] == [choice]
    assert not doubtful.rows
    assert read(content, **{choice: answer}).values[field][0] == right


@pytest.mark.parametrize(
    "written",
    [
        *("2025-03-14", "2025/3/14", "20250314", "14/03/2025", "3/14/2025", "3/14/25", "14-03-2025", "14.03.2025"),
        *("March\xa014,\xa02025", "Mar. 14th, 2025", "Fri 14 Mar 2025", "14-Mar-25", "14 mars 2025", "14. März 2025"),
        *("14 de marzo de 2025", "March 14, 2025 (2025-03-14)", "2025-03-14T00:00:00.000000", "3/14/2025 8:00 PM"),
        *("2025-03-14T20:00:00+01:00", "2025-03-14T20:00:00Z", "45730", "2025年3月14日"),
    ],
)
def test_usual_spellings_of_a_date(written):
    assert ratings(dated(written))[0][1] == "2025-03-14"


def test_one_telling_date_settles_the_order_of_all():
    assert [row[1] for row in ratings(dated("03-04-2025", "24-06-2025"))] == ["2025-04-03", "2025-06-24"]
    assert [row[1] for row in ratings(dated("03/04/25", "06/24/25"))] == ["2025-03-04", "2025-06-24"]


@pytest.mark.parametrize(
    ("written", "right"),
    [
        *((each, time(20, 30)) for each in ("20:30", "20:30:05", "8:30 PM", "8.30pm", "20h30", "2030", "8:30-9pm")),
        *(("8pm", time(20)), ("20", time(20)), ("930", time(9, 30)), ("25:30", time(1, 30)), ("12:05 am", time(0, 5))),
    ],
)
def test_usual_spellings_of_a_time(written, right):
    assert read(f"show,date,time,viewers\nNews,2025-03-14,{written},5000").values["time"] == [right]


def test_a_time_column_that_holds_something_else_is_left_out():
    reading = read("show,date,time,viewers\nNews,2025-03-14,Prime,5000")
    assert (reading.values["time"], reading.errors) == ([None], [])


@pytest.mark.parametrize(
    ("right", "spellings"),
    [
        ("A18-49", ["A18-49", "P18–49", "Adults 18-49", "a 18 - 49", "18-49", "Persons 18 to 49", "A1849"]),
        ("W25-54", ["F25-54", "Women 25—54", "25-54 female"]),
        ("P2+", ["P2+", "Persons 2+"]),
        ("HH", ["Households", "hh"]),
        ("Main shoppers", ["Main shoppers", "MAIN  SHOPPERS"]),
    ],
)
def test_demographics_match_across_spellings(right, spellings):
    content = "show,date,demo,viewers\n" + "".join(f"News,2025-03-14,{each},5000\n" for each in spellings)
    assert [row[2] for row in ratings(content)] == [right] * len(spellings)


def test_unknown_audiences_are_skipped_and_counted():
    content = "Fecha;Canal;Hora;Programa;Espectadores;Share(%);\n2025-03-14;Uno;No hay datos para esta fecha.;\n"
    content += "".join(
        f"2025-03-14;Uno;06:15;Noticias;{each};1%;\n" for each in ("N/A", "TBD", "0", "—", "112.000", "249.000")
    )
    reading = read(content)
    assert (reading.unknown_rows, reading.errors) == ([2, 3, 4, 5, 6], [])
    assert reading.values["viewers"] == [112_000, 249_000]


def test_errors_name_the_row_the_column_and_the_value():
    rows = ["News,20/12/0199,5000", "News,31/02/2025,5000", "News,14/03/2025,lots", ",14/03/2025,5000"]
    rows += ["News,14/03/2025,-5", "News,14/03/2025,12%", "News,14/03/2025,1,250,000", "News,14/03/2025,5000"]
    reading = read("Title\n\nProgramme,Day,Audience\n" + "\n".join(rows))
    assert [str(error).partition(". ")[0] for error in reading.errors] == [
        'Row 4, column "Day": "20/12/0199" is in the year 199.',
        'Row 5, column "Day": "31/02/2025" is not a date.',
        'Row 6, column "Audience": "lots" is not a number.',
        'Row 7, column "Programme": the cell has no value.',
        'Row 8, column "Audience": "-5" is below 0.',
        'Row 9, column "Audience": "12%" is a percentage, where a plain number is needed.',
        'Row 10, column "D": "250" stands beyond the last header',
    ]
    assert reading.rows == [11]


def test_one_column_per_show():
    content = "Adults 18-49 (000)\nDate,Day,Late Show,Million Pound Quiz,Total\n"
    content += '2025-03-14,Fri,"1,250",830.5,2080.5\n2025-03-15,Sat,,TBD,\n'
    assert ratings(content, fixed={"demographic": "P18-49"}) == [
        ("Late Show", "2025-03-14", "A18-49", 1_250_000),
        ("Million Pound Quiz", "2025-03-14", "A18-49", 830_500),
    ]
    assert read(content).unknown_rows == [4]
    assert str(read(content.replace("TBD", "x").replace(",,x", ",1,x\n2025-03-16,Sun,2,3")).errors[0]).startswith(
        'Row 4, column "Million Pound Quiz"'
    )


def test_one_column_per_demographic_or_date():
    assert ratings("Show,Date,Adults 18-49 (000),F25-54,Share\nNews,2025-03-14,1250,830500,12") == [
        ("News", "2025-03-14", "A18-49", 1_250_000),
        ("News", "2025-03-14", "W25-54", 830_500),
    ]
    assert [row[1::2] for row in ratings("Show,14 Mar 2025,21 Mar 2025\nNews,5000,6000")] == [
        ("2025-03-14", 5000),
        ("2025-03-21", 6000),
    ]


def test_strange_headers_are_not_taken_for_shows():
    assert {question.field for question in read("Sendereihe,Datum,Quote\nNews,2025-03-14,5000").questions} == {
        "show",
        "viewers",
    }


EPISODES = "No. inseason,Title,Original air date,U.S. viewers(millions)\n"
EPISODES += '1,"""Pilot""",2025-03-14,8.1\n2,"""Two""",2025-03-21,5\n'


def test_a_list_of_episodes_is_one_show():
    assert {row[0] for row in ratings(EPISODES, fixed={"show": "Harbour"})} == {"Harbour"}
    unnamed = read(EPISODES, name="harbour.csv")
    assert set(unnamed.values["show"]) == {"harbour"}
    assert "names episodes" in unnamed.notices[0]


def test_naming_a_show_that_the_file_has_picks_its_rows():
    assert ratings(CLEAN, fixed={"show": "news"}) == RIGHT[1:]


def test_an_unclosed_quotation_mark_cannot_swallow_rows():
    with pytest.raises(SheetError, match="Line 2 has a quotation mark"):
        read(CLEAN.replace("Café", '"Café'))


@pytest.mark.parametrize("save", [xlsx, xls])
def test_workbooks(save):
    table = [["Ratings"], [], ["Show", "Date", "Demo", "Viewers (000)"]]
    table += [["Café Noir", date(2025, 3, 14), "A18-49", 1250], ["News", "2 April 2025", "A18-49", 830.5]]
    assert ratings(save(Notes=[["Read me"]], Data=table, Hidden=table, Empty=[])) == RIGHT
    two = save(Spring=table, Autumn=table[:-1])
    assert [(each.choice, list(each.answers)) for each in read(two).questions] == [("sheet", ["Spring", "Autumn"])]
    assert ratings(two, sheet="autumn") == RIGHT[:1]
