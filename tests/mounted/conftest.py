"""Black-box tests of the steinerfs command on real mounts.

    STEINERFS=build/steinerfs /usr/bin/python3 -m pytest tests/mounted [--full]

The default run uses small sizes and counts. --full uses the figures that the docs state.
"""

import os
import signal

import pytest

pytest.register_assert_rewrite("harness")

from harness.sandbox import Sandbox
from harness.system import require

FIGURES = []


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="use full sizes and counts")


def pytest_configure():
    # A run that is told to end must still remove its mounts and loop devices.
    signal.signal(signal.SIGTERM, signal.default_int_handler)


def pytest_terminal_summary(terminalreporter):
    if FIGURES:
        terminalreporter.section("measured")
    for line in FIGURES:
        terminalreporter.line(line)


@pytest.fixture
def scale(request):
    """scale(small, full) picks the figure for this run."""
    return lambda small, full: full if request.config.getoption("full") else small


@pytest.fixture
def figure(request):
    """figure(text) shows a measurement at the end of the run."""
    return lambda text: FIGURES.append(f"{request.node.name}: {text}")


@pytest.fixture
def box(scale):
    require(os.access("/dev/fuse", os.R_OK | os.W_OK), "/dev/fuse cannot be opened")
    with Sandbox(patience=scale(300, 3600)) as sandbox:
        yield sandbox


@pytest.fixture
def pool(box):
    """A new pool of nine nodes, not mounted."""
    return box.pool(9)


@pytest.fixture
def mnt(pool):
    """Where `pool` is mounted."""
    return pool.mount()
