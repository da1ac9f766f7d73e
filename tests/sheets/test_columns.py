"""Which column is taken for what, and which are asked about. All the data is invented."""

import pytest

from sheets.errors import ALL_ROWS, NO_COLUMN, SheetError
from sheets.kinds import KINDS
from sheets.reporting import notice_lines, question_line
from tests.sheets.files import ratings, read

DAY = "2025-03-17"
LOG = (
    f"Date\tProgramType\tUnharmonizedTitle\n{DAY}\tPROGRAMME\tNews\n{DAY}\tCOMMERCIAL\tFizz Cola\n{DAY}\tLIVE\tDerby\n"
)


def asked(content, kind="ratings", **choices):
    return [(each.choice, each.field) for each in read(content, KINDS[kind], **choices).questions]


@pytest.mark.parametrize("header", ["ln_viewers", "Viewers (log)", "Viewers last year", "viewersDiff", "Viewers lag 1"])
def test_a_derived_column_is_not_the_audience(header):
    content = f"Show,Date,Persons 2+,{header}\nNews,{DAY},3560,8177"
    assert ratings(content) == [("News", DAY, "P2+", 3560)]
    assert f'Not used: "{header}".' in notice_lines(read(content))
    assert asked(f"Show,Date,{header}\nNews,{DAY},8177") == [("mapping", "viewers")]


@pytest.mark.parametrize(
    ("kind", "content", "field"),
    [
        ("ratings", f"Show,Date,Streaming viewers\nNews,{DAY},5000", "viewers"),
        ("ratings", f"Show,Contract date,Renewal date,Viewers\nNews,{DAY},{DAY},5000", "date"),
        ("ratings", f"Show,Export date,Viewers\nNews,{DAY},5000", "date"),
        ("rates", "Show,Production cost\nNews,90000", "price"),
        ("rates", "Show,Total cost\nNews,90000", "price"),
        ("schedule", f"Date,ProgramType\n{DAY},PROGRAMME", "show"),
        ("schedule", "Channel name,Days\nNorth One,Mon", "show"),
        ("schedule", "Episode title,Days\nPilot,Mon", "show"),
    ],
)
def test_a_header_that_only_contains_the_word_is_asked_about(kind, content, field):
    assert asked(content, kind) == [("mapping", field)]


def test_a_harmless_word_in_a_header_needs_no_question():
    reading = read("Show,Production cost,Net rate USD\nNews,90000,700", KINDS["rates"])
    assert (reading.values["price"], reading.ignored) == ([700], ["Production cost"])


def test_a_traffic_log_is_read_by_its_content_and_its_ads_are_not_shows():
    (question,) = read(LOG, KINDS["schedule"], name="day.log").questions
    assert list(question.answers) == ["PROGRAMME", "COMMERCIAL", "LIVE", ALL_ROWS]
    assert '--only "ProgramType=VALUE" for each, or --ignore "ProgramType"' in question_line(question)
    reading = read(LOG, KINDS["schedule"], name="day.log", filters={"programtype": ["programme", "LIVE"]})
    assert reading.values["show"] == ["News", "Derby"]
    assert reading.notices == ['Only the rows with "programme" or "LIVE" in column "ProgramType" were read: 2 of 3.']
    assert len(read(LOG, KINDS["schedule"], filters={"ProgramType": []}).rows) == 3


def test_a_filter_that_fits_nothing_is_not_passed_over():
    assert asked(LOG, "schedule", filters={"ProgramType": ["FILM"]}) == [("filters", "ProgramType")]
    with pytest.raises(SheetError, match='picked by "Kind"'):
        read(LOG, KINDS["schedule"], filters={"Kind": ["LIVE"]})


@pytest.mark.parametrize(
    ("kind", "content", "question"),
    [
        ("ratings", f"Show,Date,Stream,Viewers\nA,{DAY},Live,5000\nA,{DAY},Live+7,7000", ("filters", "Stream")),
        ("ratings", f"Date,Market,News,Quiz\n{DAY},North,5000,6000\n{DAY},South,7000,8000", ("filters", "Market")),
        ("ratings", f"Show,Date,Group,Viewers\nA,{DAY},Men 18-34,5000", ("mapping", "demographic")),
        ("rates", "Show,Month,Rate\nNews,January,500", ("filters", "Month")),
        ("rates", "Show,Currency,Rate\nNews,USD,500\nQuiz,EUR,400", ("filters", "Currency")),
        ("rates", "Show,Copy,Rate\nNews,:15,500", ("mapping", "length")),
        ("schedule", "Show,Days,State\nNews,Mon,On air\nQuiz,Tue,Cancelled", ("filters", "State")),
    ],
)
def test_an_unused_column_that_may_change_a_rows_meaning_is_asked_about(kind, content, question):
    assert asked(content, kind) == [question]
    choice, key = question
    assert asked(content, kind, **{choice: {key: [] if choice == "filters" else ""}}) == []
    assert {ALL_ROWS, NO_COLUMN} & set(read(content, KINDS[kind]).questions[0].answers)


def test_an_unused_column_that_changes_nothing_is_not_asked_about():
    content = f"Show,Date,Market,Genre,Month,Viewers\nNews,{DAY},North,News,3,5000\nFilm,{DAY},North,Drama,4,6000"
    assert len(ratings(content)) == 2


def test_a_column_of_units_gives_the_unit():
    assert ratings(f"Show,Date,Viewers,Unit\nNews,{DAY},520,thousands")[0][3] == 520_000


def test_a_history_says_when_it_joins_channels():
    content = f"Show,Channel,Date,Viewers\nNews,One,{DAY},5000\nNews,Two,{DAY},900"
    assert 'count as one show each: 1, such as "News"' in read(content).notices[0]
    assert [row[3] for row in ratings(content, filters={"Channel": ["One"]})] == [5000]


@pytest.mark.parametrize("header", ["Length", "Len", "Dur", "Duración"])
def test_a_length_column_by_any_name(header):
    reading = read(f"Program,{header},Rate\nNews,:15,300\nFilm,:30,2000\nQuiz,00:30:00,700", KINDS["rates"])
    assert (reading.values["price"], [error[:3] for error in reading.errors]) == ([2000, 700], [(2, header, ":15")])


def test_one_channel_of_a_schedule_can_be_picked():
    content = "Show,Channel,Days\nNews,One,Mon\nQuiz,Two,Mon"
    assert read(content, KINDS["schedule"]).filters == {"Channel": ["One", "Two"]}
    assert read(content, KINDS["schedule"], filters={"Channel": ["Two"]}).values["show"] == ["Quiz"]


def test_a_needed_column_that_is_empty_gives_one_message():
    (question,) = read(f"Show,Date,Viewers\n,{DAY},5000\n,{DAY},6000").questions
    assert question.text == 'Column "Show" is empty. Which column holds the show?'


def test_a_schedule_without_days_gives_one_message():
    reading = read("Show,Time\nNews,18:30\nQuiz,19:00", KINDS["schedule"])
    assert [each.text for each in reading.questions] == [
        'No column is headed "Days" or "Date". Which column holds the days?'
    ]
    assert not reading.errors


@pytest.mark.parametrize(
    ("rows", "clients"),
    [
        (["Total,Fuel,,A18-49,10000,20", "Fern,Tea,,A18-49,10000,20"], ["Total", "Fern"]),
        (["Fern,Tea,Ace,A18-49,10000,20", "Total,,,A18-49,10000,20"], ["Fern", "Total"]),
        (["Fern,Tea,,A18-49,10000,20", "Oak,Jam,,A18-49,5000,10", "Total,,,A18-49,15000,30"], ["Fern", "Oak"]),
        (["Fern,Tea,,A18-49,10000,20", "Total,,,,10000,20"], ["Fern"]),
    ],
)
def test_a_client_called_total_is_told_from_a_row_of_totals(rows, clients):
    content = "\n".join(["Client,Product,Agency,Demographic,Target audience,Number of ads", *rows])
    assert read(content, KINDS["requests"]).values["client"] == clients


def test_a_word_that_is_read_as_a_blank_is_named():
    assert read("Client,Budget\nFern,TBD", KINDS["requests"]).notices == [
        'In column "Budget", "TBD" was read as a blank.'
    ]
