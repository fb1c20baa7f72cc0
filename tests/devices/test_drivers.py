"""What every model must do: show frames, report its controls, and go dark at the end."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcxl_anim import Show, hsv
from lcxl_anim.devices.catalog import MODELS, get_family
from lcxl_anim.devices.surface import SIDE_NAMES
from tests.support.helpers import events, fill, spy

every_model = pytest.mark.parametrize("id", MODELS)
BUFFERED = ["launchpad", "launchpad-s", "launchpad-mini", "lcxl", "lc"]


class Loopback:
    """A driver whose messages go straight to an emulator, with no show."""

    def __init__(self, id):
        self.model = MODELS[id]
        self.time = 0
        family = get_family(self.model)
        self.driver = family.driver(self.model)
        self.emulator = family.emulator(self.model)
        self.driver.start()
        self.send([step for step in self.driver.queued if isinstance(step, bytes)])

    def send(self, messages):
        """Give the emulator some messages, and return what its LEDs then show."""
        self.emulator.feed(messages, self.time)
        self.time += 1
        self.emulator.advance(self.time)
        return self.emulator.leds

    def flush(self, colors):
        """Return the driver's messages for a frame."""
        leds = np.broadcast_to(np.float32(colors), (len(self.model.surface.leds), 3))
        return self.driver.flush(self.driver.quantize(leds))


def make_random_frames(id, seed, fractions):
    """Yield a frame for each fraction, with about that fraction of the LEDs changed."""
    random = np.random.default_rng(seed)
    leds = np.zeros((len(MODELS[id].surface.leds), 3))
    for fraction in fractions:
        is_changed = random.random((len(leds), 1)) < fraction
        leds = np.where(is_changed, random.random(leds.shape), leds)
        yield leds


def compute_expected_drive(id, leds):
    """Return the drive levels for some colours, in 0..1, without using the driver's code."""
    if id not in BUFFERED:
        max_level = 63 if id in ("launchpad-mk2", "launchpad-pro") else 127
        return np.round(leds**2.2 * max_level) / max_level
    red_and_green = np.maximum(leds[:, :2], leds[:, 2:] * [0.4, 0.7])
    levels = np.round(3 * red_and_green).astype(int)
    drive = np.zeros_like(leds)
    drive[:, :2] = np.array([0, 0.2, 0.4, 1])[levels]
    if id.startswith("lc"):  # The side LEDs of a Launch Control are either yellow or red.
        for name, led in MODELS[id].surface.names.items():
            color = [1, 1, 0] if name in ("device", "mute", "solo", "arm") else [1, 0, 0]
            drive[led] = drive[led].max() * np.array(color)
    return drive


@every_model
@settings(max_examples=30)
@given(st.integers(0, 2**32), st.lists(st.sampled_from([0, 0.02, 0.1, 0.5, 0.9, 1]), min_size=1, max_size=6))
def test_each_frame_shows_and_a_buffered_one_never_shows_half_written(id, seed, fractions):
    loopback = Loopback(id)
    for leds in make_random_frames(id, seed, fractions):
        before = loopback.emulator.leds
        messages = loopback.flush(leds)
        for message in messages[:-1]:
            assert np.array_equal(loopback.send([message]), before) or id not in BUFFERED
        np.testing.assert_allclose(loopback.send(messages[-1:]) ** 2.2, compute_expected_drive(id, leds), atol=0.009)
        assert loopback.flush(leds) == []


@given(st.sets(st.integers(0, 79)) | st.integers(0, 80).flatmap(lambda n: st.sets(st.integers(0, 79), min_size=n // 2)))
def test_a_launchpad_frame_takes_the_fewest_messages(lit):
    loopback = Loopback("launchpad")
    leds = np.zeros((80, 3), np.float32)
    leds[list(lit), 0] = 1

    def count_messages(rapid_updates):
        single_writes = [led for led in lit if led >= 2 * rapid_updates]
        return rapid_updates + len(single_writes) + 1  # The last message is the swap.

    fewest = min(map(count_messages, range(41))) if len(lit) > 1 else len(lit)
    assert loopback.driver.count_messages(loopback.driver.shown, loopback.driver.quantize(leds)) == fewest
    assert len(loopback.flush(leds)) == fewest


@pytest.mark.parametrize("id", BUFFERED)
def test_every_hue_is_visible_in_red_and_green(id):
    loopback = Loopback(id)
    for hue in np.linspace(0, 1, 61):
        for value in (0.3, 1):
            assert loopback.send(loopback.flush(hsv(hue, 1, value))).any(axis=1).all()
    for pure in ((1, 0, 0), (0, 1, 0), (1, 1, 0)):
        assert tuple(loopback.send(loopback.flush(pure))[0]) == pure


@every_model
def test_an_unchanging_show_sends_nothing_and_ends_dark(world, id):
    gear = world.plug(id)
    with Show() as show:
        assert (show.device.model, show.device.connected) == (id, True)
        show.play(fill("orange"))
        world.run(0.6)
        assert gear.leds.any(axis=1).all() and gear.sent()
        world.run(2)
        assert gear.sent() == []
    world.run(0.1)
    assert not gear.leds.any()
    assert not getattr(gear.emulator, "is_in_daw_mode", False)
    assert not getattr(gear.emulator, "is_taken_over", False) or id == "launchpad-mk2"  # The MK2 has no hand-back.
    assert not world.clients


@every_model
def test_every_control_reaches_the_frame(world, id):
    gear = world.plug(id)
    show = Show()
    frames = spy(show)
    for element in MODELS[id].surface.elements:
        if element.kind not in ("button", "knob", "fader"):
            continue
        frames.clear()
        gear.operate(127 if element.kind == "button" else 32, element.name, element.row, element.col)
        world.run(0.1)
        (event,) = events(frames)
        assert (event.name, event.row, event.col) == (element.name, element.row, element.col)
        if element.kind == "button":
            assert event.kind == "press" and (element.name == "pad" or element.name in SIDE_NAMES)
            held_pads = [[element.row, element.col]] if element.name == "pad" else []
            assert np.argwhere(frames[-1].held).tolist() == held_pads
            gear.operate(0, element.name, element.row, element.col)
            world.run(0.1)
            assert events(frames)[-1].kind == "release" and not frames[-1].held.any()
        else:
            frame = frames[-1]
            value = frame.knobs[element.row, element.col] if element.kind == "knob" else frame.faders[element.col]
            assert value == pytest.approx(32 / 127) == event.value


def test_the_models_have_their_known_numbers_of_leds():
    assert [len(model.surface.leds) for model in MODELS.values()] == [48, 29, 48, 12, 80, 80, 80, 80, 97, 81, 81, 106]
    assert {name for model in MODELS.values() for name in model.surface.names} == SIDE_NAMES


@every_model
def test_cells_sit_at_their_centres_and_side_leds_outside(id):
    surface = MODELS[id].surface
    cells = surface.rows * surface.cols
    rows, cols = np.divmod(np.arange(cells), surface.cols)
    np.testing.assert_allclose(
        [surface.x[:cells], surface.y[:cells]], [(cols + 0.5) / 8, (rows + 0.5) / surface.rows], 1e-6
    )
    assert (np.maximum(abs(surface.x - 0.5), abs(surface.y - 0.5))[cells:] > 0.5).all()


@pytest.mark.parametrize(
    ("id", "take_over", "first_led", "hand_back"),
    [
        ("launchpad-mk2", ["18 22 00"], "18 0B 51 3F 00 00", []),
        ("launchpad-pro", ["10 21 01", "10 2C 03"], "10 0B 51 3F 00 00", ["10 2C 00"]),
        ("launchpad-x", ["0C 0E 01"], "0C 03 03 51 7F 00 00", ["0C 0E 00"]),
        ("launchpad-mini-mk3", ["0D 0E 01"], "0D 03 03 51 7F 00 00", ["0D 0E 00"]),
        ("launchpad-pro-mk3", ["0E 0E 01"], "0E 03 03 51 7F 00 00", ["0E 0E 00"]),
    ],
)
def test_an_rgb_launchpad_is_taken_over_painted_and_handed_back(world, id, take_over, first_led, hand_back):
    def as_sysex(bodies):
        return [f"F0 00 20 29 02 {body} F7" for body in bodies]

    def red_corner(f):
        f.grid[0, 0] = (1, 0, 0)

    gear = world.plug(id)
    show = Show()
    world.run(0.3)
    mode_changed_at, _ = gear.log[len(take_over)]
    painted_at, _ = gear.log[len(take_over) + 1]
    assert painted_at - mode_changed_at >= (0.1 if id == "launchpad-pro-mk3" else 0.01) - 1e-9
    assert gear.sent()[1 : 1 + len(take_over)] == as_sysex(take_over)
    show.play(red_corner)
    world.run(0.1)
    assert gear.sent() == as_sysex([first_led])
    show.close()
    blackout_length = 2 if id == "launchpad-pro" else 1
    assert gear.sent()[blackout_length:] == as_sysex(hand_back)


def test_the_pro_takes_a_full_frame_as_one_whole_grid():
    grid, side = Loopback("launchpad-pro").flush((0, 1, 0))
    assert (grid[5:8].hex(), len(grid)) == ("100f00", 309)
    assert grid[8:14] == bytes([0, 0, 0, 0, 63, 0])  # These are the missing corner and LED 1.
    assert side.hex(" ") == "f0 00 20 29 02 10 0b 63 00 3f 00 f7"


def test_a_whole_grid_for_the_pro_carries_the_side_light_too():
    model = MODELS["launchpad-pro"]
    driver = get_family(model).driver(model)
    levels = np.full((len(model.surface.leds), 3), 63, np.uint8)
    all_but_the_side_light = np.flatnonzero([led.number != 99 for led in model.surface.leds])
    (message,) = driver.encode(levels, all_but_the_side_light)
    assert message[6:8] == b"\x0f\x00" and message[-4:] == bytes([63, 63, 63, 0xF7])
