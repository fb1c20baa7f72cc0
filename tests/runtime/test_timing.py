"""How exactly a `Ticker` wakes."""

from types import SimpleNamespace

import pytest

from lcxl_anim.runtime import timing


@pytest.mark.parametrize("delay", [0.004, 0.016, 0.1])
def test_a_step_is_on_time_though_sleeps_overrun_by_a_quarter(monkeypatch, delay):
    """Sleeps overrun like this on macOS. Here they do so in virtual time."""
    time = SimpleNamespace(now=0.0)
    steps = []

    def sleep(seconds):
        time.now += 1.25 * seconds

    def step(now):
        steps.append(now)
        return now + delay

    monkeypatch.setattr(timing, "SLEEP_SHARE", 0.75, raising=False)
    monkeypatch.setattr(timing, "Timer", SimpleNamespace(now=lambda: time.now, sleep=sleep))
    monkeypatch.setattr(timing.Ticker, "start", lambda ticker: None)
    ticker = timing.Ticker("test", step, print)
    ticker._stopping = SimpleNamespace(is_set=lambda: len(steps) > 1, wait=sleep)
    ticker._run()
    assert 0 <= steps[1] - delay <= 0.00025
