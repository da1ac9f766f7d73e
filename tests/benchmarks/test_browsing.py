"""The benchmarks post a form and follow polling as a browser does."""

from unittest import mock

import pytest

from benchmarks.browsing import after_polling, form_fields
from benchmarks.visitor import Page


def test_a_form_gives_what_a_browser_would_post():
    html = """<input name="a" value="1 &amp; 2"><input name="off" value="1" disabled><input type="checkbox" name="b">
        <input type="radio" name="c" value="x"><input type="radio" name="c" value="y" checked>
        <select name="d"><option value="1"><option value="2" selected></select><textarea name="e">\nText</textarea>."""
    assert form_fields(Page(200, "/", html)) == {"a": ["1 & 2"], "c": ["y"], "d": ["2"], "e": ["Text"]}


@pytest.mark.parametrize(("trigger", "wait"), [("every 400ms", 0.4), ("load delay:1s", 1), ("load", 0)])
def test_polling_is_followed_at_its_own_pace_until_it_ends(trigger, wait):
    waiting = Page(200, "/", f'<div hx-get="/jobs/1/" hx-trigger="{trigger}"></div>')
    done = Page(200, "/", '<form hx-get="/search/" hx-trigger="input delay:200ms, submit"></form>')
    visitor = mock.Mock(**{"get.side_effect": [waiting, Page(204, "/", ""), done]})
    with mock.patch("time.sleep") as sleep:
        assert after_polling(visitor, waiting) == done
    assert visitor.get.call_args_list == [mock.call("/jobs/1/", htmx=True)] * 3
    assert sleep.call_args_list == [mock.call(wait)] * 3
