"""The comparison of a released database with today's can fail, and follows what is declared."""

from decimal import Decimal

import pytest

from tests.stored import changes
from tests.stored.changes import Column, to_the_cent
from tests.stored.tables import Table, differences

RELEASED = {"planning_run": Table("id", {"id": "", "price": ""}, {1: {"id": 1, "price": 1200.005}}, 2)}


@pytest.fixture(autouse=True)
def nothing_declared(monkeypatch):
    for name in ("TABLES", "COLUMNS", "DROPPED", "GAINS_ROWS"):
        monkeypatch.setattr(changes, name, {})


@pytest.mark.parametrize(
    ("change", "found"),
    [
        ({"types": {"id": ""}}, "planning_run.price has no counterpart"),
        ({"rows": {}}, "planning_run lost the rows [1]"),
        ({"rows": {1: {"id": 1, "price": 1200.0}}}, "planning_run.price of row 1 was 1200.005, and is 1200.0"),
        ({"rows": RELEASED["planning_run"].rows | {2: {}}}, "planning_run gained the rows [2]"),
        ({"last_id": 1}, "planning_run would give out the id 2 again"),
    ],
)
def test_an_undeclared_change_is_found(change, found):
    assert differences(RELEASED, {"planning_run": RELEASED["planning_run"]._replace(**change)}) == [found]


def test_a_column_is_followed_to_another_table_and_type():
    today = {
        "runs": Table("id", {"id": "", "job_id": ""}, {1: {"id": 1, "job_id": 7}}, 2),
        "jobs": Table("id", {"id": "", "amount": ""}, {7: {"id": 7, "amount": Decimal("1200.01")}}, 7),
    }
    assert differences(RELEASED, today) == ["planning_run has no counterpart"]
    changes.TABLES["planning_run"] = "runs"
    changes.COLUMNS["planning_run.price"] = Column("amount", to_the_cent, via=("job_id", "jobs"))
    assert differences(RELEASED, today) == []
    today["jobs"].rows[7]["amount"] = Decimal("1200.00")
    assert len(differences(RELEASED, today)) == 1
