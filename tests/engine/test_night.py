"""A long show in virtual time, with every feature on and repeated failures."""

from tests.support.night import run_soak_test


def test_a_long_show_survives_failures_without_drift_or_leaks(world, monkeypatch, tmp_path):
    monkeypatch.setattr("lcxl_anim.playback.layers.HISTORY", 2)  # The filling of the undo history is no leak.
    night = run_soak_test(world, monkeypatch, tmp_path, 120)
    assert abs(night.drift) < 1e-6
    assert night.is_picture_right
    assert night.replugs and not night.internal_errors
    assert night.notes > 100 and not night.hanging
    assert night.seen == {"an onset", "the other scene"}
    assert "glow" in str(night.remembered)
    assert night.objects[-1] - night.objects[2] < 1000  # A leak of one block in each frame would make 1,125.
