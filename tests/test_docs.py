"""What the README and the docs link to or name exists."""

import os
import re
import tomllib
from functools import cache
from pkgutil import resolve_name

import pytest

from accounts.access import permission_for
from accounts.permissions import Role, least_role
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PACKAGES = [*tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["mypy"]["files"], "tests"]
FOLDERS = [*PACKAGES, "docs", "scripts", "static", "templates", ".ci"]
SOURCE_FILE = r"[\w./-]+\.(?:py|css|js|html|svg|toml|txt|yml)"

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def code_words(page):
    """The words between backticks, and those of code blocks."""
    return {word for _, code in re.findall(r"(`+)(.+?)\1", page.read_text(), re.DOTALL) for word in code.split()}


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@cache
def repository_paths():
    found = [f"/{name}" for name in os.listdir(ROOT)]
    return found + [f"/{path.relative_to(ROOT)}" for folder in FOLDERS for path in (ROOT / folder).rglob("*")]


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def is_importable(name):
    try:
        resolve_name(name)
    except (ImportError, AttributeError):
        return False
    return True


@each_page
def test_links_and_anchors_exist(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))
    assert [link for link in links if not leads_somewhere(page, link)] == []


@each_page
def test_paths_exist(page):
    """A page may give only the end of a path, as in a table of one folder's files."""
    pattern = rf"{SOURCE_FILE}|(?:{'|'.join(map(re.escape, FOLDERS))})/[\w./-]+"
    paths = [word.rstrip("/") for word in code_words(page) if re.fullmatch(pattern, word)]
    assert [path for path in paths if not any(known.endswith(f"/{path}") for known in repository_paths())] == []


@each_page
def test_python_names_exist(page):
    names = [word for word in code_words(page) if re.fullmatch(rf"(?:{'|'.join(PACKAGES)})(?:\.\w+)+", word)]
    assert [name for name in names if not re.fullmatch(SOURCE_FILE, name) and not is_importable(name)] == []


def test_the_readme_links_to_every_page():
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in PAGES[0].read_text()] == []


def test_each_address_is_listed_under_its_least_role():
    rows = re.findall(r"^\| `(/.*?)` \|(.*)\|$", (ROOT / "docs/commands.md").read_text(), re.MULTILINE)
    listed = {
        re.sub(r"\b(ID|N)\b", "1", start + end.partition("?")[0]): role
        for start, cells in rows
        for role, cell in zip(Role, cells.split("|"), strict=True)
        for end in re.findall(r"`(\S*[/.]\w\S*|\S*/)`|itself", cell.replace("`.xlsx`", ""))
        if "KIND" not in end and start + end != "/accounts/logout/"  # each kind has its own, and anyone may sign out
    }
    assert len(listed) > 50
    assert {path: least_role(permission_for(path)) for path in listed} == listed
