from tests.engine.refuted_bounds import refuted_bounds  # noqa: F401
