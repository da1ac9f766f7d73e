import pytest
from django import forms
from django.db import connection
from django.http import QueryDict

from core.stale import Difference, Edit, StalePage, atomic_post, require_unchanged, seal

STORED = {"name": "News", "price": "500", "days": ["1", "2"], "is_live": True}
AS_POSTED = {"name": "News", "price": "500", "days": ["1", "2"], "is_live": "on"}


class ShowForm(forms.Form):
    name = forms.CharField()
    price = forms.CharField(required=False)
    days = forms.MultipleChoiceField(choices=[("1", "Mon"), ("2", "Tue"), ("3", "Wed")])
    is_live = forms.BooleanField(required=False)


def saved_over(theirs, mine, *, without=None, **options):
    """The form is drawn from STORED, somebody stores `theirs`, and `mine` is typed and sent."""
    drawn = Edit(None)
    drawn.bind(ShowForm(initial=STORED))
    posted = QueryDict(mutable=True)
    for name, value in (AS_POSTED | mine | {"seen": drawn.seen}).items():
        posted.setlist(name, value if isinstance(value, list) else [value])
    edit, form = Edit(posted), ShowForm(posted, initial=STORED | theirs)
    form.fields.pop(without, None)
    return edit, edit.bind(form, **options)


@pytest.mark.parametrize("theirs", [{}, {"name": "Late News"}, {"days": ["2", "1"]}])
def test_a_form_is_saved_unless_something_else_is_stored_now(theirs):
    edit, form = saved_over(theirs, {"name": "Late News"})
    assert edit.is_valid(form)


def test_what_the_author_left_alone_takes_the_stored_value():
    edit, form = saved_over({"price": "", "days": ["3"], "is_live": False}, {"name": "Late News"})
    assert not edit.is_valid(form)
    assert form.cleaned_data == {"name": "Late News", "price": "", "days": ["3"], "is_live": False}
    assert edit.differences == [("Price", "blank", None), ("Days", "Wed", None), ("Is live", "not ticked", None)]


def test_what_both_changed_stays_as_typed_and_is_named():
    edit, form = saved_over({"price": "600"}, {"price": "700"})
    assert (edit.is_valid(form), form.cleaned_data["price"]) == (False, "700")
    assert edit.differences == [Difference("Price", theirs="600", yours="700")]


def test_fields_of_one_group_stay_together():
    edit, form = saved_over({"price": "600"}, {"name": "Late News"}, group=lambda name: "all")
    assert (edit.is_valid(form), form.cleaned_data["price"]) == (False, "500")


@pytest.mark.parametrize(("mine", "differences"), [({}, []), ({"price": "7"}, [("removed", "7")])])
def test_typing_in_a_field_that_is_gone_is_not_dropped_unsaid(mine, differences):
    edit, _ = saved_over({}, mine, without="price")
    assert [difference[1:] for difference in edit.differences] == differences


def test_a_confirmation_names_what_differs():
    seen = seal({"Price": "$30,000", "Spots": "4"})
    require_unchanged(seen, {"Price": "$30,000", "Spots": "4"})
    require_unchanged(seen, {"Price": "$60,000", "Spots": "4"}, only=["Spots"])
    with pytest.raises(StalePage, match=r"Price: \$30,000 → \$60,000; Spots: 4 → none\. Look again"):
        require_unchanged(seen, {"Price": "$60,000"})


def test_a_program_need_not_say_what_it_saw_but_cannot_make_it_up():
    require_unchanged(None, {"Price": "$1"})
    with pytest.raises(StalePage):
        require_unchanged(seal({"Price": "$1"})[:-1], {"Price": "$1"})


def test_an_overruled_group_that_has_changed_takes_what_is_stored_and_lists_what_was_typed():
    edit, form = saved_over({"price": "400"}, {"name": "Late News"}, group=lambda name: "all", overruled=["all"])
    assert not edit.is_valid(form)
    assert (form.cleaned_data["name"], form.cleaned_data["price"]) == ("News", "400")
    assert edit.differences == [("Name", "News", "Late News"), ("Price", "400", None)]

    edit, form = saved_over({}, {"name": "Late News"}, group=lambda name: "all", overruled=["all"])
    assert edit.is_valid(form)
    assert form.cleaned_data["name"] == "Late News"


@pytest.mark.parametrize(("now", "differences"), [("Draft", []), ("Withdrawn", [("Status", "Withdrawn", None)])])
def test_a_watched_fact_holds_the_form_back_if_it_has_changed(now, differences):
    drawn, posted = Edit(None), QueryDict(mutable=True)
    drawn.watch("Status", "Draft")
    posted["seen"] = drawn.seen
    edit = Edit(posted)
    assert (edit.watch("Status", now), edit.differences) == (bool(differences), differences)


@pytest.mark.parametrize(("count", "ending"), [(4, "3: none → x. Look again."), (6, "→ x; and 2 more. Look again.")])
def test_a_confirmation_names_four_differences_and_counts_the_rest(count, ending):
    with pytest.raises(StalePage) as refusal:
        require_unchanged(seal({}), {str(label): "x" for label in range(count)})
    assert str(refusal.value).endswith(ending)


@pytest.mark.parametrize(
    ("shown", "stored", "typed", "merged", "differences"),
    [
        ("5", "5", " 7 ", "7", []),
        ("", "", "", "", []),
        ("5", "7", "7", "7", []),
        ("5", "6", "5", "6", [("Box", "6", None)]),
        ("5", "6", "7", "7", [("Box", "6", "7")]),
        ("", "6", "", "6", [("Box", "6", None)]),
    ],
)
def test_a_box_that_is_no_forms_field_is_merged_alike(shown, stored, typed, merged, differences):
    drawn, posted = Edit(None), QueryDict(mutable=True)
    assert drawn.merge("box", "Box", shown) == shown
    posted.update({"seen": drawn.seen, "box": typed})
    edit = Edit(posted)
    assert (edit.merge("box", "Box", stored), edit.differences) == (merged, differences)


@pytest.mark.parametrize(("method", "transactions"), [("get", 0), ("post", 1)])
def test_only_a_post_runs_in_a_transaction(db, rf, method, transactions):
    view = atomic_post(lambda request: len(connection.atomic_blocks))
    assert view(getattr(rf, method)("/")) == len(connection.atomic_blocks) + transactions


def test_a_box_that_is_new_since_the_page_was_drawn_or_is_not_posted_keeps_what_is_stored():
    edit = Edit(QueryDict(f"seen={seal({})}"))
    assert (edit.merge("new", "New", "6"), edit.differences) == ("6", [("New", "6", None)])
    assert Edit(QueryDict("other=1")).merge("box", "Box", "5") == "5"


def test_only_the_overruled_group_takes_what_is_stored():
    edit, form = saved_over({"days": ["3"]}, {"name": "Late News", "days": ["1"]}, overruled=["days"])
    assert not edit.is_valid(form)
    assert (form.cleaned_data["name"], edit.differences) == ("Late News", [("Days", "Wed", "Mon")])
