"""A release's command lines are still accepted, and calls of its Python names still fit."""

import argparse
import json
import os
import re
from pkgutil import resolve_name
from unittest import mock

import pytest

from salesplan_site.cli import main
from tests.stored.backups import RELEASES
from tests.stored.interface import parameters

LINES = sorted({line for release in RELEASES for line in (release / "commands.txt").read_text().splitlines()})
PYTHON = [json.loads((release / "python.json").read_text()) for release in RELEASES]
ANY_NUMBER = ("VAR_POSITIONAL", "VAR_KEYWORD")


class Accepted(BaseException):
    """Ends a command once its arguments are parsed."""


@pytest.mark.parametrize("line", LINES)
def test_a_command_line_is_accepted(line, db, monkeypatch, tmp_path):
    parse = argparse.ArgumentParser.parse_args

    def parse_and_stop(*args, **options):
        raise Accepted(parse(*args, **options))

    monkeypatch.setattr(argparse.ArgumentParser, "parse_args", parse_and_stop)
    monkeypatch.chdir(tmp_path)
    with mock.patch.dict(os.environ), pytest.raises(Accepted):
        main(line.split())


def test_the_version_is_printed(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out.startswith("salesplan ")


@pytest.mark.parametrize(("name", "released"), [pair for each in PYTHON for pair in each["parameters"].items()])
def test_a_call_that_fitted_still_fits(name, released):
    today = parameters(resolve_name(name))
    by_name = {each[0]: each for each in today}
    for position, (parameter, kind, default) in enumerate(released):
        assert parameter in by_name
        _, kind_today, default_today = by_name.pop(parameter)
        assert kind_today in (kind, "POSITIONAL_OR_KEYWORD"), parameter
        assert kind == "KEYWORD_ONLY" or kind in ANY_NUMBER or today[position][0] == parameter
        # An object that stands for a default may have gained fields.
        assert default is None or re.match(re.escape(default.removesuffix(")")) + "($|[,)])", default_today or "")
    assert [new for new, kind, default in by_name.values() if default is None and kind not in ANY_NUMBER] == []


@pytest.mark.parametrize(("name", "released"), [pair for each in PYTHON for pair in each["members"].items()])
def test_a_type_keeps_its_members(name, released):
    kind = resolve_name(name)
    assert set(released) <= {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
