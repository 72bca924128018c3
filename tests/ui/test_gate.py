import pytest

from ssnd.ui import frame, gate
from tests.ui.reading import click, errors, words


@pytest.fixture
def locked(monkeypatch):
    monkeypatch.setenv("SSND_PASSWORD", "right")
    monkeypatch.setattr(gate, "_doorman", gate.Doorman(now=lambda: 0))


def guess(page, password):
    page.text_input[0].set_value(password)
    return click(page, "Enter")


@pytest.mark.parametrize("name", [None, *frame.PAGES])
def test_every_page_asks_first(app, locked, name):
    page = app(name)
    assert words(page) == "This dashboard is private"
    assert [button.label for button in page.button] == ["Enter"]


def test_the_password_admits_only_the_visitor_who_gave_it(app, locked):
    assert guess(app("Runs"), "right").title[0].value == "Runs"
    assert not app("Runs").title


def test_a_new_session_earns_no_new_guesses(app, locked):
    for _ in range(gate.FREE_MISSES):
        assert errors(guess(app(), "wrong")) == ["That password is wrong."]
    assert "too many wrong passwords" in errors(guess(app(), "right"))[0]


def test_the_wait_doubles_up_to_a_limit_and_is_forgotten_in_the_end():
    now = 0
    doorman, looked_at = gate.Doorman(lambda: now), []
    for now in range(100):
        if doorman.refusal("wrong", "right") == "That password is wrong.":
            looked_at.append(now)
    assert looked_at == [0, 1, 2, 3, 5, 9, 17, 33, 63, 93]
    now += gate.MEMORY
    assert [doorman.refusal(word, "right") for word in ("wrong", "right")] == ["That password is wrong.", None]
