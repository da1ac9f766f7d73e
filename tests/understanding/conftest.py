from tests.planning.conftest import plan, rivals  # noqa: F401
