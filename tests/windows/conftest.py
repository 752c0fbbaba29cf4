"""These tests call the xlalm that is installed in this Python, as Excel would."""

import sys
from contextlib import ExitStack

import pytest

from tests.windows.excel import Excel
from tests.windows.reference import INTERPRETER, load


@pytest.fixture(scope="session")
def reference():
    return load()


@pytest.fixture(scope="session")
def excel(reference, tmp_path_factory):
    """One caller and its Python, for every test that leaves them as they were."""
    command = reference["command"].replace(INTERPRETER, sys.executable)
    shared = Excel(command, tmp_path_factory.mktemp("Documents"))
    yield shared
    shared.crash()


@pytest.fixture
def start_excel(reference, tmp_path):
    with ExitStack() as running:

        def start(interpreter=sys.executable, folder=tmp_path):
            started = Excel(reference["command"].replace(INTERPRETER, str(interpreter)), folder)
            running.callback(started.crash)
            return started

        yield start
