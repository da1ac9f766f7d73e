import pytest
from hypothesis import given
from hypothesis import strategies as st

from spelling.near import near_names, near_pairs


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Ülker", "Ulker"),
        ("Coca-Cola", "CocaCola"),
        ("Marks & Sparks", "Marks and Sparks Ltd."),
        ("Ülker A.Ş.", "Ülker"),
        ("The Cola Company", "Cola"),
        ("Car", "Cars"),
        ("Quillnet", "Qiullnet"),
        ("Quillnet", "Quilnet"),
        ("Quillnet", "Quillnat"),
    ],
)
def test_near(one, other):
    assert (near_names(one, [other]), near_names(other, [one])) == ([other], [one])


@pytest.mark.parametrize(
    ("one", "other"),
    [("GIDA", "Gıda"), ("Ford", "Food"), ("Client 11", "Client 12"), ("Brand A", "Brand B"), ("!!", "??")],
)
def test_not_near(one, other):
    assert near_names(one, [other]) == []


@given(st.lists(st.text("abs1 ", min_size=5, max_size=7), max_size=30, unique=True))
def test_the_index_finds_every_pair(names):
    pairs = [(name, other) for at, name in enumerate(names) for other in near_names(name, names[at + 1 :])]
    assert near_pairs(names) == pairs
