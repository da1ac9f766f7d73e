import logging

import pytest


@pytest.fixture(autouse=True)
def refuted_bounds():
    """Fails any test in which a plan refutes a bound. The search itself only logs that, and goes on."""
    messages, logger = [], logging.getLogger("engine.search.base.incumbent")
    handler = logging.Handler(logging.ERROR)
    handler.emit = lambda record: messages.append(record.getMessage())
    logger.addHandler(handler)
    yield messages
    logger.removeHandler(handler)
    assert messages == []
