"""Esc, with a stand-in for the key."""

import threading
from itertools import count

import pytest

from tests.excel.books import fill, names
from tests.samples import CASHFLOWS, POLICY, TARGETS
from xlalm import cache, escape, functions, threads
from xlalm.excel.live import jobs, results
from xlalm.progress import Stopped, stop_event, stopping_on
from xlalm.simulation.simulator import Simulator
from xlalm.udfs import ALM_LIABILITY, ALM_SIMULATE, INVERSE_ALM, macros


@pytest.fixture
def tap(monkeypatch):
    """`tap(owner, name, n)` presses Esc at the nth call of that function, and lets it go."""
    key = threading.Event()
    monkeypatch.setattr(escape, "is_down", key.is_set)
    monkeypatch.setattr(functions, "RECALCULATION", escape.Recalculation())

    def arrange(owner, name, n):
        real, calls = getattr(owner, name), count(1)

        def pressing(*arguments):
            if next(calls) == n:
                key.set()
                assert stop_event().wait(10)
                key.clear()
            return real(*arguments)

        monkeypatch.setattr(owner, name, pressing)

    return arrange


def forget():
    cache.RESULTS.clear()
    cache.SCENARIOS.clear()


@pytest.mark.parametrize(("step", "n"), [("_cached_scenarios", 1), ("_project", 3)])
def test_a_stopped_formula_stops_those_waiting_and_leaves_no_trace(tap, monkeypatch, step, n):
    model = [["Scenarios", 512], ["Iterations", 2]]
    expected = INVERSE_ALM(POLICY, TARGETS, model)
    forget()
    tap(Simulator, step, n)
    [stopped] = INVERSE_ALM(POLICY, TARGETS, model)
    assert stopped[0] == "#VALUE!"
    assert "Stopped with Esc" in stopped[1]
    assert ALM_SIMULATE(POLICY, [["Scenarios", 2048]]) == [stopped]
    assert ALM_LIABILITY(CASHFLOWS, 0.03)[0][0] != "#VALUE!"
    monkeypatch.setattr(escape, "_PAUSE_SECONDS", -1)
    assert INVERSE_ALM(POLICY, TARGETS, model) == expected


def test_a_key_that_was_already_down_stops_nothing(monkeypatch):
    polls = threading.Semaphore(0)
    monkeypatch.setattr(escape, "is_down", lambda: polls.release() or True)
    with escape.watching(pressed := threading.Event()):
        assert all(polls.acquire(timeout=10) for _ in range(4))
    assert not pressed.is_set()


def test_every_thread_stops_after_the_piece_in_hand():
    stop, done = threading.Event(), []

    def outer(_):
        threads.run_pieces(lambda piece: (stop.set(), done.append(piece)), range(100))

    with stopping_on(stop), pytest.raises(Stopped):
        threads.run_pieces(outer, range(100))
    assert 1 <= len(done) <= threads.N_THREADS


def test_a_stopped_button_writes_nothing(book, tap):
    fill(book, "surplus_frontier")
    before = names(book)
    tap(jobs, "study_sheets", 1)
    macros.frontier()
    assert names(book) == before
    assert "Stopped with Esc" in str(book.app.alerts)
    assert book.app.calculation == "automatic"


def test_a_button_that_is_writing_finishes(book, monkeypatch):
    fill(book, "surplus_frontier")
    pressed, layout_of = threading.Event(), results.layout_of
    monkeypatch.setattr("xlalm.excel.live.actions.Event", lambda: pressed)
    monkeypatch.setattr(results, "layout_of", lambda sheet: pressed.set() or layout_of(sheet))
    macros.run_all()
    assert pressed.is_set()
    assert (book.app.alerts, book.active) == ([], "Summary")
