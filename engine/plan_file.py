"""Public: reading and writing plan files."""

from engine.files.plan_file import *  # noqa: F403
