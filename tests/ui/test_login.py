from functools import partial

import pytest

from ssnd.ui import frame
from ssnd.ui.visits import login
from tests.ui.reading import click, errors, words


@pytest.fixture
def locked(monkeypatch):
    monkeypatch.setenv("SSND_PASSWORD", "right")
    monkeypatch.setattr(login, "_throttle", login.LoginThrottle(now=lambda: 0))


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


def test_wrong_passwords_hold_up_only_the_visitor_who_gave_them(app, locked):
    page = app()
    for _ in range(login.FREE_MISSES):
        assert errors(guess(page, "wrong")) == ["That password is wrong."]
    assert "too many wrong passwords" in errors(guess(page, "right"))[0]
    assert guess(app("Runs"), "right").title[0].value == "Runs"


def test_the_wait_doubles_up_to_a_limit_and_is_forgotten_in_the_end():
    now = 0
    ask, looked_at = partial(login.LoginThrottle(lambda: now).refusal, password="right", address="office"), []
    for now in range(2000):
        if ask("wrong", browser="forgetful") == "That password is wrong.":
            looked_at.append(now)
        assert ask("right", browser="colleague") is None
    assert looked_at[:10] == [0, 1, 2, 3, 5, 9, 17, 33, 63, 93]
    now += login.MEMORY
    assert [ask(word, browser="forgetful") for word in ("wrong", "right")] == ["That password is wrong.", None]


def test_new_browsers_earn_an_address_only_so_many_guesses():
    now = 0
    ask = partial(login.LoginThrottle(lambda: now).refusal, password="right")
    answers = [ask("wrong", browser=str(number), address="there") for number in range(100)]
    assert answers.count("That password is wrong.") == login.ADDRESS_MISSES
    assert ask("right", browser="colleague", address="elsewhere") is None
    now += login.ADDRESS_SECONDS
    assert ask("right", browser="new", address="there") is None


def test_a_ticket_ends_with_its_time_or_its_password():
    ticket = login.issue_ticket("right", 60)
    login._key.cache_clear()  # as in a restarted server
    assert login.is_valid_ticket(ticket, "right")
    assert not login.is_valid_ticket(ticket, "changed")
    spoilt = "", "é.é", f"9{ticket}", login.issue_ticket("right", -1)
    assert not any(login.is_valid_ticket(bad, "right") for bad in spoilt)
