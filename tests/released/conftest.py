from tests.ui.conftest import app, store  # noqa: F401
