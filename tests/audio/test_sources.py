"""Audio from inputs and files, in shows and in renders."""

from types import SimpleNamespace

import numpy as np
import pytest

from lcxl_anim import Show, render
from lcxl_anim.audio.speaker import Speaker
from lcxl_anim.cli.doctor import sources
from lcxl_anim.engine.view import EngineView
from tests.support.cards import FakeSoundCard
from tests.support.sounds import RATE, drums, write_audio

REAL_SPEAKER_STEP = Speaker.step
HITS = 1 + np.arange(8) * 0.4137


def spy_on_audio(show):
    """Play a layer that keeps the time and the audio of each frame."""
    frames = []
    show.play(lambda f: frames.append((f.t, f.audio)), name="spy", quantize=0)
    return frames


def get_onset_times(frames):
    """Return the times of the frames that have an onset, leaving out the start of the audio."""
    return np.array([t for t, audio in frames if audio.onset and t > 0.5])


@pytest.fixture
def song(tmp_path):
    return write_audio(tmp_path / "song.flac", drums(HITS, 5))


def test_everything_is_zero_with_no_audio():
    seen = []
    render(lambda f: seen.append(f.audio))
    audio = seen[-1]
    assert (audio.level, audio.bass, audio.mid, audio.treble, audio.onset) == (0, 0, 0, 0, False)
    assert audio.bands.shape == (16,) and not audio.bands.any() and not audio.wave.any()


@pytest.mark.parametrize("name", ["mic", "USB Line", "default"])
@pytest.mark.parametrize("latency", [0, 0.3])
def test_each_hit_of_an_input_reaches_one_frame(world, monkeypatch, name, latency):
    FakeSoundCard(world, monkeypatch, drums(HITS, 5))
    frames = spy_on_audio(Show(virtual=True, audio=name, latency=latency))
    world.run(5)
    assert np.allclose(get_onset_times(frames) - latency, HITS, atol=0.045)


def test_a_slow_part_misses_no_hit(world, song):
    def slow(f):
        world.sleep(0.03)
        found.append(f.audio.onset and f.t > 0.5)

    found = []
    show = Show(virtual=True, audio=song)
    show.play(slow)
    show.play(lambda f: None)  # A slow part is only made to skip frames beside a quick one.
    world.run(5)
    assert sum(found) == len(HITS) and len(found) < 100


def test_a_lost_input_shows_silence_is_reported_once_and_is_reopened(world, monkeypatch, capsys):
    card = FakeSoundCard(world, monkeypatch, drums(np.arange(40) / 2, 20))
    frames = spy_on_audio(Show(virtual=True, audio="mic"))
    names = card.names
    for is_plugged_in in (True, False, True):
        card.names = names if is_plugged_in else ()
        world.run(5)
        assert (frames[-1][1].level > 0) == is_plugged_in
    notices = capsys.readouterr().err
    assert notices.count("is lost") == notices.count("Mic' is back") == 1


def test_an_input_of_zeros_is_explained(world, monkeypatch, capsys):
    FakeSoundCard(world, monkeypatch)
    Show(virtual=True, audio="mic")
    world.run(9)
    assert capsys.readouterr().err.count("'USB Mic' is silent. It may be muted") == 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--audio usb", "several sound inputs: 'USB Mic', 'USB Line'"),
        ("--audio horn", "the choices are 'USB Mic', 'USB Line', 'system', or a sound file"),
        ("--audio gone.wav", "gone.wav: no such file"),
        ("--audio words.mp3", "not a sound file that can be read"),
        ("--audio system", "macOS has no way"),
        ("--sync audio", "needs a sound to follow"),
        ("--sync link --clock virtual", "not both"),
        ("--sync lnik", "did you mean 'link'"),
        ("--sync link", 'pip install ".[link]"'),
        ("--start-stop", "give --sync link too"),
    ],
)
def test_a_bad_option_gives_a_one_line_error(world, monkeypatch, cli, tmp_path, flags, words):
    FakeSoundCard(world, monkeypatch)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("lcxl_anim.audio.sound_cards.sys", SimpleNamespace(platform="darwin"))
    (tmp_path / "words.mp3").write_text("no sound")
    status, _, errors = cli("run", "plasma", "--virtual", "--seconds", "0", *flags.split())
    assert status == 1 and words in errors and errors.count("\n") == 1


def test_a_typo_leaves_the_earlier_show_playing(world):
    show = Show(virtual=True)
    with pytest.raises(FileNotFoundError):
        Show(virtual=True, audio="gone.wav")
    assert not show._engine.is_closed


def test_the_inputs_are_listed_and_the_level_is_shown(world, monkeypatch, cli):
    FakeSoundCard(world, monkeypatch, drums(HITS, 5))
    show = Show(virtual=True, audio="mic")
    world.run(1.05)
    assert EngineView(show._engine).get_state().audio_level > 0.7
    assert "Sound inputs: 'USB Mic', 'USB Line'" in cli("devices")[1]


@pytest.mark.parametrize(
    ("blocks", "words"), [([], "muted"), ([np.zeros(9)], "microphone"), ([np.full(9, 1e-4)], "raise the gain")]
)
def test_doctor_explains_a_silent_input(blocks, words):
    assert words in sources._assess_recording(blocks, "")[1] and sources._assess_recording([np.full(9, 0.5)], "") == (
        "peaks at -6 dB",
        "",
    )


def test_a_file_drives_the_show_even_with_no_output(world, song, capsys):
    frames = spy_on_audio(Show(virtual=True, audio=song))
    world.run(10)
    assert np.allclose(get_onset_times(frames)[: len(HITS)], HITS + 0.015, atol=0.015) and frames[-1][1].level == 0
    assert capsys.readouterr().err.count("song.flac drives the lights, but cannot be heard") == 1


def test_a_file_pauses_with_the_transport_and_starts_again_with_it(world, song):
    show = Show(virtual=True, audio=song)
    frames = spy_on_audio(show)
    world.run(2)
    show.transport.stop()
    world.run(3)
    show.transport.resume()
    world.run(3)
    show.transport.start()
    world.run(2)
    expected = [*HITS[:3], *(HITS[3:] + 3), *(HITS[:3] + 8.02)]
    found = get_onset_times(frames)
    assert np.allclose(found[abs(found - 8.05) > 0.1], expected, atol=0.05)


@pytest.mark.parametrize("drift", [1, 1.0003, 0.9997])
def test_the_output_keeps_step_with_the_show_whatever_its_own_clock(world, monkeypatch, tmp_path, drift):
    card = FakeSoundCard(world, monkeypatch)
    monkeypatch.setattr("lcxl_anim.audio.speaker.Speaker.step", lambda speaker, now: np.inf)
    ramp = np.arange(8000 * 60) / 8000 / 64  # Each sample is its own time in seconds, divided by 64.
    show = Show(virtual=True, audio=write_audio(tmp_path / "ramp.wav", ramp, 8000, subtype="FLOAT"))
    speaker = show._engine.steps["speaker"].__self__
    source = show._engine.steps["audio"].__self__
    while world.time < card.start_time + 55:
        REAL_SPEAKER_STEP(speaker, world.time)
        position = source.position_at(world.time + 0.1)
        world.run(len(card.played[-1]) / 8000 * drift)
    assert abs(card.played[-1][0, 0] * 64 - position) < 0.008


def test_a_render_lasts_as_long_as_its_audio_and_is_the_same_each_time(song):
    one, other = (render(lambda f: f.audio.bands[:3], audio=song).leds for _ in range(2))
    assert len(one) == 150 and np.array_equal(one, other) and one.max() > 0.9
    assert len(render(lambda f: None, audio=song, beats=4)) == 60


@pytest.mark.parametrize(
    ("name", "rate", "channels", "subtype"),
    [
        ("a.wav", 48000, 2, "PCM_24"),
        ("a.WAV", 96000, 6, "FLOAT"),
        ("a.aiff", 22050, 1, "PCM_16"),
        ("a.ogg", RATE, 2, None),
        ("a.mp3", RATE, 2, None),
    ],
)
def test_every_file_format_gives_the_same_levels_and_onsets(song, tmp_path, name, rate, channels, subtype):
    def render_bass_and_onsets(path):
        return render(lambda f: np.array([f.audio.bass, f.audio.onset, 0]), audio=path).leds[20:150, 0]

    samples = drums(HITS, 5, rate)[:, None].repeat(channels, axis=1)
    expected = render_bass_and_onsets(song)
    actual = render_bass_and_onsets(write_audio(tmp_path / name, samples, rate, subtype=subtype))
    assert abs(expected - actual).mean() < 0.02 and expected[:, 1].sum() == actual[:, 1].sum() == len(HITS)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"audio": "default"}, "is a sound file"),
        ({"sync": "audio"}, "needs a sound"),
        ({"sync": "link"}, "cannot follow"),
    ],
)
def test_a_render_has_no_live_source(options, words):
    with pytest.raises(ValueError, match=words):
        render(lambda f: None, **options)


def test_a_downbeat_in_the_first_bar_does_not_start_the_file_again(world, song):
    show = Show(virtual=True, audio=song)
    frames = spy_on_audio(show)
    world.run(0.8)
    show.downbeat()
    world.run(1)
    assert get_onset_times(frames)[0] == pytest.approx(HITS[0], abs=0.04)


@pytest.mark.parametrize("is_stopped", [False, True])
def test_under_midi_clock_a_start_rewinds_the_file_and_a_downbeat_does_not(world, song, is_stopped):
    daw = world.plug(name="DAW")
    show = Show(virtual=True, clock="DAW", audio=song)
    source = show._engine.steps["audio"].__self__
    daw.say("FA")
    world.send_pulses(daw, 36)
    if is_stopped:
        daw.say("FC")
        world.run(0.1)
    show.downbeat()
    number, beat = show._engine.clock.last_jump
    assert (number, beat) == (2, 0)
    if is_stopped:
        daw.say("FB")
    world.send_pulses(daw, 24)
    assert source.position_at(world.time) == pytest.approx(1.25, abs=0.05)
    daw.say("FA")
    world.send_pulses(daw, 24)
    assert source.position_at(world.time) == pytest.approx(0.5, abs=0.05)


def test_a_start_brings_no_hit_that_had_only_been_read_ahead(world, tmp_path):
    show = Show(virtual=True, audio=write_audio(tmp_path / "a.wav", drums([1, 1.5], 3, chord=0)))
    frames = spy_on_audio(show)
    world.run(1.4)
    show.transport.start()
    world.run(0.8)
    assert len(get_onset_times(frames)) == 1
