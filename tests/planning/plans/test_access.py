import pytest
from django.http import Http404

from planning.models import Plan
from planning.plans.access import get_plan, get_result, latest_plan, visible_plans, visible_results
from planning.runs.lifecycle import record_plan
from requests_app.models import Request
from tests.planning.conftest import result_of


@pytest.fixture
def what_if(plan, rivals):
    newer = record_plan(rivals, result_of(rivals), user=None)
    Plan.objects.filter(pk=newer.pk).update(is_what_if=True)
    return newer


def test_a_manager_sees_everything(plan, what_if, manager):
    assert Request.objects.visible_to(manager).count() == 2
    assert (set(visible_plans(manager)), visible_results(manager).count()) == ({plan, what_if}, 4)
    assert [get_plan(manager, each.pk) for each in (plan, what_if)] == [plan, what_if]


def test_a_manager_sees_a_plan_that_has_no_requests(plan, manager):
    plan.results.all().delete()
    assert get_plan(manager, plan.pk) == plan


def test_sales_staff_see_their_own_requests_and_no_what_if(plan, what_if, sales):
    own = plan.results.get(key="Fizz")
    assert list(Request.objects.visible_to(sales)) == [own.request]
    assert (list(visible_plans(sales)), list(visible_results(sales))) == ([plan], [own])
    with pytest.raises(Http404):
        get_plan(sales, what_if.pk)
    for hidden in (plan.results.get(key="Zenith Pop"), what_if.results.get(key="Fizz")):
        with pytest.raises(Http404):
            get_result(sales, hidden.pk)


def test_the_latest_plan_is_the_seasons_own_and_no_what_if(plan, what_if, rivals, make_season):
    assert (latest_plan(rivals), latest_plan(make_season())) == (plan, None)
