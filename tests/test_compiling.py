"""Sharing work among threads and, on a first run, among processes."""

import pytest

from xlalm import compiling
from xlalm.threads import run_pieces, side_by_side


def test_jobs_side_by_side_keep_their_order_and_their_own_errors():
    def recovers():
        try:
            run_pieces(lambda piece: 1 / piece, [1, 0])
        except ZeroDivisionError:
            return "recovered"

    assert side_by_side([recovers, lambda: 2, lambda: 3], 64) == ["recovered", 2, 3]
    with pytest.raises(ZeroDivisionError):
        side_by_side([lambda: 1, lambda: 1 / 0], 64)


def test_the_user_is_told_once_and_a_helper_that_cannot_start_costs_nothing(monkeypatch):
    def refuse(_):
        raise PermissionError

    told = []
    monkeypatch.setattr(compiling, "listeners", [told.append])
    monkeypatch.setattr(compiling, "_helpers", {})
    monkeypatch.setattr(compiling, "_start", refuse)
    compiling.before_compiling("xlalm.realfund.liabilities.revaluation", n_cores=2)
    compiling.before_compiling("xlalm.realfund.kernel", n_cores=2)
    assert told == [compiling.NOTICE]
