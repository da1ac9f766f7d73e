"""Values that generated input has tripped over."""

import json

import pytest

from engine.case_file import CaseError, parse_case
from sheets.kinds.rates import RATES
from tests.planning.conftest import cola_wars
from tests.sheets.files import read


@pytest.mark.parametrize("name", ["\ud800", "a\0b", " "], ids=json.dumps)
def test_a_demographic_that_no_request_wants_must_still_have_a_name(name):
    content = cola_wars()
    content["breaks"][0]["audience"] = {"A18-49": [1000, 100], name: [9, 1]}
    with pytest.raises(CaseError, match="a demographic in a break's audience"):
        parse_case(content)


def test_a_whole_week_or_day_may_be_written_with_a_point():
    reading = read("Show,Weeks,Days,Price\nNews,14.0,2.0,700\nNews,1.5,2,700\n", RATES)
    assert [(record["weeks"], record["days"]) for _, record in reading.records()] == [("14", "Tue")]
    assert [error.row for error in reading.errors] == [3]
