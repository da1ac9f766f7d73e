import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spelling.names import duplicates, find_name, matcher, name_key, natural_order, tidy_name

SAME = [
    ("GIDA", "Gıda", "gida", "GİDA", "gi\u0307da"),
    ("Ülker", "ülker", "U\u0308LKER"),
    ("Cola Co", " cola \u00a0 co\t", "Cola\nCo", "Co\u200bla Co\x07", "Ｃｏｌａ Ｃｏ", "\ufeffCola\x9c Co"),
    ("Straße", "STRASSE"),
    ("Kellogg's - UK", "Kellogg’s – UK"),
    ("οδος", "ΟΔΟΣ"),
]


@pytest.mark.parametrize("spellings", SAME)
def test_spellings_of_one_name_have_one_key(spellings):
    assert len(set(map(name_key, spellings))) == 1


@pytest.mark.parametrize("names", [("Ülker", "Ulker"), ("Şok", "Sok"), ("Coca-Cola", "Coca Cola"), ("が", "か")])
def test_accents_and_punctuation_tell_names_apart(names):
    assert duplicates(names) == []


@given(st.text())
def test_tidying_is_final_and_keeps_the_key(name):
    tidy = tidy_name(name)
    assert (tidy_name(tidy), name_key(tidy)) == (tidy, name_key(name))
    assert not [char for char in tidy if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp")]
    assert name_key(unicodedata.normalize("NFD", name)) == name_key(name)


def test_a_name_keeps_its_joiners():
    assert tidy_name("می\u200cخواهم") == "می\u200cخواهم"


def test_an_exact_spelling_is_found_before_the_first_one():
    assert [find_name(name, ["GIDA", "Gıda"]) for name in ("Gıda", "gida", "Food")] == ["Gıda", "GIDA", None]


def test_a_search_needs_every_word_and_no_accents():
    texts = ["Ülker Çikolata", "Ülker Bisküvi", "Ørsted"]
    assert list(filter(matcher("CIKO ulker"), texts)) == texts[:1]
    assert list(filter(matcher("orsted"), texts)) == texts[2:]


def test_natural_order():
    names = ["Show 2", "show 10", "Ülker", "Vestel"]
    assert sorted(set(names), key=natural_order) == names
