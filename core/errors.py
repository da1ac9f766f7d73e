from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.http import HttpRequest


class Refusal(Exception):
    """An action that is not carried out. The message tells the person who asked for it why."""


@contextmanager
def refusal_as_message(request: HttpRequest) -> Iterator[None]:
    """A refusal ends the block, and the next page shows it."""
    try:
        yield
    except Refusal as refusal:
        messages.error(request, str(refusal))
