"""Public: reading and writing case files."""

from engine.files.case_file import *  # noqa: F403
