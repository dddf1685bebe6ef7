import contextlib

import pytest
from support.board import BoardBench, TracedBoard


@pytest.fixture
def opened():
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


@pytest.fixture
def board_for(opened):
    return lambda rig: opened(TracedBoard(rig))


@pytest.fixture
def bench_for(opened):
    """With every axis declared to be at step 0."""

    def open_bench(rig):
        bench = opened(BoardBench(rig))
        for axis in range(len(rig.axes)):
            bench.driver.set_position(axis, 0)
        bench.origin = bench.board.order().steps
        return bench

    return open_bench
