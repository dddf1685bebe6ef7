import contextlib

import pytest
from support.benches import quick_rig
from support.live import LiveRig


@pytest.fixture
def live():
    with contextlib.ExitStack() as stack:
        yield lambda driver, changes=None: stack.enter_context(
            contextlib.closing(LiveRig(driver, quick_rig(changes)))
        )
