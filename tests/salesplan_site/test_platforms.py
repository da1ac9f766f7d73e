import tomllib

import pytest

from salesplan_site import platforms
from salesplan_site.cli import main
from tests.support import ROOT


@pytest.mark.parametrize(
    ("system", "version", "advice"),
    [("win32", (3, 12), "WSL 2"), ("darwin", (3, 12), "Intel Macs"), ("linux", (3, 15), "This is Python")],
)
def test_an_unsupported_machine_is_told_what_is_supported(monkeypatch, capsys, system, version, advice):
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", system)
        patch.setattr("sys.version_info", version)
        patch.setattr("platform.machine", lambda: "x86_64")
        patch.setattr(platforms, "find_spec", lambda name: None)
        status = main(["serve"])
    [line] = capsys.readouterr().err.splitlines()
    assert (status, line.startswith(platforms.SUPPORTED), advice in line) == (1, True, True)


def test_the_metadata_and_the_readme_name_the_same_pythons():
    oldest, newest = platforms.OLDEST[1], platforms.NEWEST[1]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["requires-python"] == f">=3.{oldest},<3.{newest + 1}"
    for text in (platforms.SUPPORTED, (ROOT / "README.md").read_text(), (ROOT / "scripts/install").read_text()):
        assert f"3.{oldest} to 3.{newest}" in text
