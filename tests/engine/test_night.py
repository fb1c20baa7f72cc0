from tests.support.night import play_the_night


def test_a_short_night(world, monkeypatch, tmp_path):
    night = play_the_night(world, monkeypatch, tmp_path, 160)
    assert abs(night.drift) < 1e-6 and night.is_right and night.replugs and not night.own_faults
    assert night.notes > 100 and not night.hanging and night.seen == {"an onset", "the other scene"}
    assert "glow" in str(night.remembered)
    assert night.objects[-1] - night.objects[2] < 2000  # a block left behind by each frame would make 3,000
