from tests.ui.conftest import browser, server, visit  # noqa: F401
