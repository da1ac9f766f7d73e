import json
import re
from pathlib import Path

import pytest

from benchmarks.make_case import make_case
from engine.case import PAPER_RISK, Estimate, Place, Risk, Spot
from engine.case_file import CaseError, case_to_dict, parse_case, read_case
from tests.engine.tiny_cases import tiny_case

MANUAL = Path(__file__).parents[3] / "docs" / "file-formats.md"
GONE = object()
PIN = {"show": "News", "week": 1, "day": 3, "number": 1, "seconds": 30}


def example(*changes, version=1):
    """The manual's example, with each ("a.0.b", value) applied."""
    data = json.loads(re.findall(r"```json\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)[version - 1])
    for path, value in changes:
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        item = data
        for key in parents:
            item = item[key]
        if value is GONE:
            del item[last]
        else:
            item[last] = value
    return data


def test_every_field_of_the_example_is_read():
    case = parse_case(example())
    cola, news = case.requests[0], case.breaks[0]
    assert case.risk == Risk(season=0.2, show=0.45, airing=0.3, break_=0.05)
    assert (news.place, news.seconds, news.price, news.premium) == (Place("News", 1, 3, 1), 150, 900, 50)
    assert news.audience == {"A18-49": Estimate(1200, 60)}
    assert (cola.ads, cola.target, cola.service_level, cola.budget) == ({30: 1, 15: 1}, 1800, 0.95, 1600)
    assert (cola.weeks, cola.first_day, cola.last_day) == ({1, 2}, (1, 3), (2, 5))
    assert (cola.week_goals, cola.show_goals) == ({1: 1}, {"News": 1})
    assert (cola.category, cola.max_per_airing) == ("Soft drinks", 2)
    assert cola.pinned == (Spot("Cola", news.place, 30),)
    assert (case.rates_for(cola).week_short, case.rates_for(cola).week_over) == (3000, 1400)
    assert case.conflicts == (("Cola", "Juice"),)


def test_what_is_left_out_gets_its_default():
    case = parse_case(example(("risk", GONE), ("name", GONE), ("conflicts", GONE), ("breaks.1.day", GONE)))
    assert (case.risk, case.name, case.conflicts, case.breaks[1].place.day) == (PAPER_RISK, "", (), 1)
    assert (case.penalties.budget_short, case.penalties.budget_over, case.penalties.premium) == (0, 1, 0)
    juice = case.requests[1]
    assert (juice.target, juice.weeks, juice.week_basis) == (None, None, "ads")


@pytest.mark.parametrize(
    ("path", "value", "term", "expected"),
    [
        ("requests.0.week_goals", {"1": None, "2": 0, "9": 1.5}, "week_goals", {2: 0, 9: 1.5}),
        ("requests.0.budget", None, "budget", None),
        ("requests.0.category", "", "category", None),
        ("requests.0.service_level", 0.5, "z", 0),
        ("requests.0.target", 0, "target", 0),
        ("requests.0.ads", {"30": 2.0, "7": 0}, "ads", {30: 2, 7: 0}),
        ("requests.0.pinned", [PIN | {"seconds": 45, "make_good": True}], "ordered_seconds", 45),
    ],
)
def test_it_accepts(path, value, term, expected):
    assert getattr(parse_case(example((path, value))).requests[0], term) == expected


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (
            "format",
            "salesplan-case/3",
            'format: must be "salesplan-case/1" or "salesplan-case/2", not "salesplan-case/3"',
        ),
        ("breaks", GONE, '"breaks" is missing'),
        ("breaks", {}, "breaks: must be a list"),
        ("penalty", {}, 'unknown key "penalty" (did you mean "penalties"?)'),
        ("penalties.week_short", GONE, 'penalties: "week_short" is missing'),
        ("penalties.week_over", -1, "penalties.week_over: must be a number, 0 or more, not -1"),
        ("risk.show", 0.5, "risk: the shares must sum to 1, not 1.05"),
        ("risk.night", 0, 'risk: unknown key "night"'),
        ("breaks.1", "News", "breaks[1]: must be an object"),
        ("breaks.1.day", 8, "breaks[1].day: must be a whole number from 1 to 7, not 8"),
        ("breaks.1.seconds", 30.5, "breaks[1].seconds"),
        ("breaks.1.seconds", True, "not true"),
        ("breaks.1.price", "900", 'breaks[1].price: must be a number, 0 or more, not "900"'),
        ("breaks.1.aired", "yes", "breaks[1].aired: must be true or false"),
        ("breaks.1.show", "A\0", "breaks[1].show"),
        ("breaks.1.audience.A18-49", [float("nan"), 1], '["A18-49"] mean: must be a number, 0 or more, not NaN'),
        ("breaks.1.audience.A18-49", [1, float("inf")], "sd: must be at most"),
        ("breaks.1.audience.A18-49", [10**400, 1], "mean: must be at most"),
        ("breaks.1.audience.A18-49", 5, "must be [mean, sd], not 5"),
        ("breaks.1", PIN | {"audience": {}}, 'duplicate break: "News", week 1, day 3, break 1'),
        ("requests.1.id", "Cola", 'duplicate id: "Cola"'),
        ("requests.1.id", 7, "requests[1].id: must be text"),
        ("requests.0.ads", GONE, 'request "Cola": "ads" is missing'),
        ("requests.0.ads", {"thirty": 1}, 'ads key: must be a whole number from 1 to 86,400, not "thirty"'),
        ("requests.0.ads", {"030": 1}, '"030"'),
        ("requests.0.ads", {"30": -1}, 'ads["30"]'),
        ("requests.0.tagret", 1, 'unknown key "tagret" (did you mean "target"?)'),
        ("requests.0.service_level", 1, "service_level: must be at least 0.5 and below 1, not 1"),
        ("requests.0.service_level", 0.49, "not 0.49"),
        ("requests.0.service_level", GONE, '"service_level" is missing'),
        ("requests.1.demographic", "A18-94", 'no break has an estimate for "A18-94" (did you mean "A18-49"?)'),
        ("requests.0.show_goals", {"Nws": 1}, 'show_goals: no break is in the show "Nws"'),
        ("requests.0.show_goals", {"Two\nlines": -1}, "show_goals"),
        ("requests.0.barred_shows", ["Quiz"], 'barred_shows: no break is in the show "Quiz"'),
        ("requests.0.week_basis", "viewers", 'week_basis: must be "ads", "audience" or "spend", not "viewers"'),
        ("requests.1.week_basis", "audience", "needs a target"),
        ("requests.1.week_basis", "spend", "needs a budget"),
        ("requests.0.from", [3, 1], 'from: [3, 1] is after "until", [2, 5]'),
        ("requests.0.until", 2, "until: must be [week, day]"),
        ("requests.0.penalties", {"late": 1}, 'penalties: unknown key "late"'),
        ("requests.0.pinned.0.week", 0, "pinned[0].week"),
        ("conflicts.0", ["Cola", "Tea"], 'conflicts[0]: no request has the id "Tea"'),
        ("conflicts.0", ["Cola", "Cola"], "cannot compete with itself"),
        ("conflicts.0", ["Cola"], "must be a pair"),
    ],
)
def test_a_fault_is_one_line_that_names_it(path, value, words):
    with pytest.raises(CaseError, match=re.escape(words)) as error:
        parse_case(example((path, value)))
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("path", "value", "problem"),
    [
        ("breaks.0.seconds", 20, "overfills the break"),
        ("breaks.0.number", 2, "is in a break that does not exist"),
        ("breaks.0.audience", {}, "is in a break with no estimate"),
        ("requests.0.pinned", [PIN, PIN], "is the request's second spot"),
        ("requests.0.weeks", [2], "is outside the request's weeks"),
        ("requests.0.barred_shows", ["News"], "is in a barred show"),
        ("requests.0.ads", {"15": 1}, "is beyond the 0 ads"),
        ("requests.0.max_per_airing", 0, "is over the request's max_per_airing"),
        ("requests.1.pinned", [PIN], 'shares the break with its competitor "Cola"'),
    ],
)
def test_a_faulty_pin_is_named(path, value, problem):
    with pytest.raises(CaseError, match=f'the pinned 30 s spot in "News", week 1, day 3, break 1 {problem}'):
        parse_case(example((path, value)))


def test_names_that_no_break_has_may_be_let_through():
    case = parse_case(example(("requests.0.show_goals", {"Quiz": 1})), check_names=False)
    assert case.requests[0].show_goals == {"Quiz": 1}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_however_it_was_saved(tmp_path, encoding):
    data = example(("name", "Güz dönemi"))
    (tmp_path / "case.json").write_bytes(json.dumps(data, ensure_ascii=False).encode(encoding))
    assert read_case(tmp_path / "case.json") == parse_case(data)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "cannot be read: No such file"),
        (b" \n", "is empty"),
        (b'{"format":\n }', "is not valid JSON: Expecting value at line 2, column 2"),
        ('{"name": "Güz"}'.encode("cp1252"), "is not UTF-8 text"),
        (b'{"ads": {"30": 1, "30": 2}}', 'the key "30" appears twice'),
        (b"[" * 100_000, "is nested too deeply"),
        (b"1" * 5000, "holds a number with too many digits"),
        (b"[]", "the case: must be an object"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_is_named_with_the_cause(tmp_path, content, words):
    if content is not None:
        (tmp_path / "case.json").write_bytes(content)
    with pytest.raises(CaseError, match=re.escape(f"case.json: {words}")):
        read_case(tmp_path / "case.json")


def test_writing_and_reading_changes_nothing():
    for case in [parse_case(make_case("month", full=True)), *(tiny_case(seed, full=True) for seed in range(60))]:
        assert parse_case(json.loads(json.dumps(case_to_dict(case)))) == case
