"""Whatever is typed into the request form is saved as a request that can be planned, or shown again with a reason."""

import pytest
from django.urls import reverse
from django.utils.datastructures import MultiValueDict
from hypothesis import given
from hypothesis import strategies as st

from core.fields import DayField, NumberField
from engine.case_file import case_to_dict, parse_case
from planning.cases.building import build_case
from requests_app.capacity import goal_warnings
from requests_app.forms import RequestForm
from requests_app.models import Request
from requests_app.services import save_request
from tests.bad_input.generating import ODD_TEXTS, TYPED_DAYS, TYPED_NUMBERS, seeded, undone
from tests.requests_app.entering import filled_form

TEXTS = ODD_TEXTS | st.text(st.characters(codec="utf-8"), max_size=8)
DEALS = [
    {"ad_count": 10, "target": 10_000},
    {"budget": 9000, "cpm": 500},
    {"no_guarantee": True, "budget": 9000},
    {"target": 5000, "length_unit": "count", "length_amount_1": 6, "week_goal_unit": "units"},
]


def typings(field):
    """Mostly what suits the field, since a form with any fault in it is not read to the end."""
    if isinstance(field, NumberField | DayField):
        suitable = TYPED_NUMBERS if isinstance(field, NumberField) else TYPED_DAYS
    elif hasattr(field, "choices"):
        suitable = st.sampled_from([str(value) for value, _ in field.choices])
    else:
        suitable = TEXTS
    return st.integers(0, 7).flatmap(lambda die: TEXTS if die == 7 else suitable)


@pytest.fixture
def posts(season):
    fields = {name: typings(field) for name, field in RequestForm(season=season).fields.items()}
    deals = [dict(filled_form(season, {"client": "Cola", "demographic": "A18-49"} | deal).data) for deal in DEALS]
    edit = st.sampled_from(list(fields)).flatmap(lambda name: fields[name].map(lambda text: (name, [text])))
    edits = st.lists(edit, min_size=1, max_size=4).map(dict)
    return st.builds(lambda deal, typed: MultiValueDict(deal | typed), st.sampled_from(deals), edits)


@seeded(35)
@given(data=st.data(), submit=st.booleans())
def test_a_form_without_errors_is_saved_whole_and_can_be_planned(season, sales, posts, data, submit):
    form = RequestForm(data.draw(posts), season=season, complete=submit)
    assert all(warning.text for warning in goal_warnings(form.typed(), form.shows))
    if form.errors:
        assert form.error_list()
        return
    with undone():
        saved = Request.objects.get(pk=save_request(form.typed(), user=sales, submit=submit).pk)
        assert len(parse_case(case_to_dict(build_case(season)), check_names=False).requests) == submit
        reopened = filled_form(season, {}, instance=saved, complete=submit)
        assert reopened.error_list() == []
        assert reopened.typed().terms == saved.terms


@seeded(5)
@given(data=st.data(), action=st.sampled_from(["submit", "save"]))
def test_any_form_gets_a_page(season, sales, client_for, posts, data, action):
    posted = dict(data.draw(posts).lists()) | {"season": season.pk, "action": action}
    with undone():
        client = client_for(sales)
        for live_part in ("check", "suggest"):
            assert client.post(reverse(f"requests_app:{live_part}"), posted).status_code == 200
        page = client.post(reverse("requests_app:new", args=[season.pk]), posted, follow=True)
        assert page.status_code == 200
        assert Request.objects.exists() or page.context["form"].error_list()
