"""What holds for every model."""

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


class Bench:
    def __init__(self, id):
        self.model, self.time = MODELS[id], 0
        self.driver, self.emulator = (
            get_family(self.model).driver(self.model),
            get_family(self.model).emulator(self.model),
        )
        self.driver.start()
        self.send([step for step in self.driver.queued if isinstance(step, bytes)])

    def send(self, messages):
        self.emulator.feed(messages, self.time)
        self.time += 1
        self.emulator.advance(self.time)
        return self.emulator.leds

    def flush(self, leds):
        return self.driver.flush(
            self.driver.quantise(np.broadcast_to(np.float32(leds), (len(self.model.surface.leds), 3)))
        )


def frames(id, seed, shares):
    random = np.random.default_rng(seed)
    leds = np.zeros((len(MODELS[id].surface.leds), 3))
    for share in shares:
        leds = np.where(random.random((len(leds), 1)) < share, random.random(leds.shape), leds)
        yield leds


def expected(id, leds):
    """Worked out afresh, as drive levels in 0..1."""
    model = MODELS[id]
    if id not in BUFFERED:
        top = 63 if id in ("launchpad-mk2", "launchpad-pro") else 127
        return np.round(leds**2.2 * top) / top
    drive = np.zeros_like(leds)
    drive[:, :2] = np.array([0, 0.2, 0.4, 1])[
        np.round(3 * np.maximum(leds[:, :2], leds[:, 2:] * [0.4, 0.7])).astype(int)
    ]
    for name, led in model.surface.names.items() if id.startswith("lc") else ():
        drive[led] = drive[led].max() * np.array([1, name in ("device", "mute", "solo", "arm"), 0])
    return drive


@every_model
@settings(max_examples=30)
@given(st.integers(0, 2**32), st.lists(st.sampled_from([0, 0.02, 0.1, 0.5, 0.9, 1]), min_size=1, max_size=6))
def test_each_frame_shows_and_a_buffered_one_never_shows_half_written(id, seed, shares):
    bench = Bench(id)
    for leds in frames(id, seed, shares):
        before, messages = bench.emulator.leds, bench.flush(leds)
        for message in messages[:-1]:
            assert np.array_equal(bench.send([message]), before) or id not in BUFFERED
        np.testing.assert_allclose(bench.send(messages[-1:]) ** 2.2, expected(id, leds), atol=0.009)
        assert bench.flush(leds) == []


@given(st.sets(st.integers(0, 79)) | st.integers(0, 80).flatmap(lambda n: st.sets(st.integers(0, 79), min_size=n // 2)))
def test_a_launchpad_frame_takes_the_fewest_messages(lit):
    bench, leds = Bench("launchpad"), np.zeros((80, 3), np.float32)
    leds[list(lit), 0] = 1
    fewest = min(pairs + sum(led >= 2 * pairs for led in lit) + 1 for pairs in range(41)) if len(lit) > 1 else len(lit)
    assert bench.driver.count(bench.driver.shown, bench.driver.quantise(leds)) == fewest
    assert len(bench.flush(leds)) == fewest


@pytest.mark.parametrize("id", BUFFERED)
def test_every_hue_is_visible_in_red_and_green(id):
    bench = Bench(id)
    for hue in np.linspace(0, 1, 61):
        for value in (0.3, 1):
            assert bench.send(bench.flush(hsv(hue, 1, value))).any(axis=1).all()
    for pure in ((1, 0, 0), (0, 1, 0), (1, 1, 0)):
        assert tuple(bench.send(bench.flush(pure))[0]) == pure


@every_model
def test_a_still_show_sends_nothing_and_ends_dark(world, id):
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
    assert not getattr(gear.emulator, "daw_mode", False)
    assert not getattr(gear.emulator, "taken_over", False) or id == "launchpad-mk2"  # which has no way back
    assert not world.clients


@every_model
def test_every_control_reaches_the_frame(world, id):
    gear, show = world.plug(id), Show()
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
            assert np.argwhere(frames[-1].held).tolist() == [[element.row, element.col]] * (element.name == "pad")
            gear.operate(0, element.name, element.row, element.col)
            world.run(0.1)
            assert events(frames)[-1].kind == "release" and not frames[-1].held.any()
        else:
            value = (
                frames[-1].knobs[element.row, element.col] if element.kind == "knob" else frames[-1].faders[element.col]
            )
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
def test_the_rgb_launchpads_bytes(world, id, take_over, first_led, hand_back):
    def framed(bodies):
        return [f"F0 00 20 29 02 {body} F7" for body in bodies]

    gear, show = world.plug(id), Show()
    world.run(0.3)
    changed, painted = (gear.log[len(take_over) + n][0] for n in (0, 1))
    assert painted - changed >= (0.1 if id == "launchpad-pro-mk3" else 0.01) - 1e-9
    assert gear.sent()[1 : 1 + len(take_over)] == framed(take_over)
    show.play(lambda f: f.grid.__setitem__((0, 0), (1, 0, 0)))
    world.run(0.1)
    assert gear.sent() == framed([first_led])
    show.close()
    assert gear.sent()[2 if id == "launchpad-pro" else 1 :] == framed(hand_back)


def test_the_pro_takes_a_full_frame_as_its_whole_field():
    field, side = Bench("launchpad-pro").flush((0, 1, 0))
    assert (field[5:8].hex(), len(field)) == ("100f00", 309)
    assert field[8:14] == bytes([0, 0, 0, 0, 63, 0])  # the missing corner, then LED 1
    assert side.hex(" ") == "f0 00 20 29 02 10 0b 63 00 3f 00 f7"
