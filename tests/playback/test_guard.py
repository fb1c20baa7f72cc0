"""The guard, which interrupts a sketch that runs too long."""

import sys
import threading

import pytest

from lcxl_anim.playback.guard import Guard, TooSlow
from tests.support.helpers import wait_until


@pytest.mark.parametrize(
    ("folder", "ticks", "is_stopped"), [("site-packages", 50, False), ("site-packages", 150, True), ("mine", 7, True)]
)
def test_a_librarys_first_import_is_given_more_time_than_the_users_own_code(
    tmp_path, monkeypatch, folder, ticks, is_stopped
):
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "slow_to_load.py").write_text(
        "import sys, time\nsys.loading = True\nwhile sys.loading: time.sleep(0.001)"
    )
    monkeypatch.syspath_prepend(tmp_path / folder)
    monkeypatch.setattr(sys, "loading", False, raising=False)
    guard = Guard()
    outcomes = []

    def sketch():
        try:
            outcomes.append(guard.run(lambda: __import__("slow_to_load")))
        except TooSlow as error:
            outcomes.append(error)

    thread = threading.Thread(target=sketch)
    thread.start()
    wait_until(lambda: sys.loading)
    for _ in range(ticks):
        guard.watch(0)
    sys.loading = False
    thread.join()
    sys.modules.pop("slow_to_load", None)
    assert isinstance(outcomes[0], TooSlow) == is_stopped
