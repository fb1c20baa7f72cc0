"""The XL 3's messages, compared with the bytes in Novation's reference, whose bitmap message needs correcting."""

import numpy as np
import pytest

from lcxl_anim import Show, hsv
from lcxl_anim.devices.xl3.display import Display
from lcxl_anim.devices.xl3.protocol import FEATURES
from lcxl_anim.devices.xl3.screen import pack
from tests.support.helpers import RED, all_are, events, fill, spy

HEADER = "F0 00 20 29 02 15"


@pytest.fixture
def gear(world):
    return world.plug("lcxl3")


@pytest.fixture
def show(world, gear):
    show = Show()
    world.run(0.2)
    return show


@pytest.fixture
def sent_after(world, gear, show):
    """A function that calls an action, lets some time pass, and returns what the device was sent meanwhile."""

    def run(action=lambda: None, seconds=0.2):
        gear.sent()
        action()
        world.run(seconds)
        return gear.sent()

    return run


def moving(f):
    f.leds[:] = hsv(f.x + f.t)
    f.screen[:, int(f.t * 60) % 128] = 1


def is_bitmap(message):
    """Return whether a message is a bitmap, or the reply to one."""
    return message[6:7] == b"\x09"


def get_bitmap_times(gear):
    return [time for time, message in gear.log if is_bitmap(message)]


def test_a_show_enters_daw_mode_and_sets_the_encoders_and_leds(gear, show):
    sent = gear.sent()
    assert sent[:5] == ["F0 7E 7F 06 01 F7", f"{HEADER} 02 00 F7", f"{HEADER} 02 7F F7", "B6 1E 01", "B6 47 7F"]
    assert sent[5:29] == [f"BF {cc:02X} 40" for cc in range(13, 37)]  # These positions match `f.knobs`.
    assert len(sent) == 29 + 48


def test_only_changed_leds_are_sent_with_gamma(show, sent_after):
    def two_leds(f):
        f.grid[0, 0] = (1, 0.5, 0.01)
        f["left"] = "blue"

    assert sent_after(lambda: show.play(two_leds)) == [
        f"{HEADER} 01 53 0D 7F 1C 00 F7",
        f"{HEADER} 01 53 67 00 00 7F F7",
    ]


def test_a_sketch_that_leaves_the_screen_alone_sends_nothing_to_it(world, gear, show):
    show.play(fill(RED))
    world.run(1)
    show.close()
    assert not [
        message for message in gear.sent() if message.startswith((f"{HEADER} 04", f"{HEADER} 06", f"{HEADER} 09"))
    ]


def test_every_pixel_is_packed_into_the_right_bit():
    screen = np.random.default_rng(1).random((64, 128)) < 0.5
    data = bytearray(1216)
    for y, x in np.argwhere(screen):
        data[19 * y + x // 7] |= 0x40 >> (x % 7)
    assert pack(screen.astype(np.float32)) == data


@pytest.mark.parametrize("grey", [0, 0.25, 0.5, 1])
def test_a_grey_lights_its_share_of_the_pixels(gear, show, sent_after, grey):
    sent_after(lambda: show.play(lambda f: setattr(f, "screen", grey)))
    assert gear.emulator.screen.mean() == grey


def test_the_screen_is_taken_and_given_back(gear, show, sent_after):
    def one_pixel(f):
        f.screen[0, 0] = 1

    sent = sent_after(lambda: show.play(one_pixel), 2)
    pop_ups_off = [f"{HEADER} 04 {target:02X} 04 F7" for target in range(5, 37)]
    assert sent == [*pop_ups_off, f"{HEADER} 09 35 40 {'00 ' * 1215}F7"]
    pop_ups_on = [f"{HEADER} 04 {target:02X} 64 F7" for target in range(5, 37)]
    given_back = [f"{HEADER} 09 35 {'00 ' * 1216}F7", f"{HEADER} 04 35 7F F7", *pop_ups_on]
    assert sent_after(show.stop) == given_back
    sent_after(lambda: show.play(moving))
    assert sent_after(show.close)[48:] == [*given_back, "B6 47 00", f"{HEADER} 02 00 F7"]
    gear.advance()
    assert gear.emulator.lost_bitmaps == 0


def test_the_screen_keeps_the_pace_of_the_replies(world, gear, show):
    show.play(moving)
    world.run(10)
    gaps = np.diff(get_bitmap_times(gear))
    assert gaps.min() >= 0.068 - 1e-9
    assert 1 / gaps.mean() >= 1 / 0.068 - 2  # At most one picture in each beat is held back.
    assert gear.emulator.lost_bitmaps == 0 and show.stats.screen_fps > 13


def test_a_lost_reply_holds_up_the_screen_for_a_time_and_the_leds_not_at_all(world, gear, show):
    gear.loses = is_bitmap
    gear.sent()
    show.play(moving)
    world.run(3)
    bitmap_times = get_bitmap_times(gear)
    assert all(0.5 <= gap <= 0.65 for gap in np.diff(bitmap_times))
    assert len(bitmap_times) in (5, 6)
    led_messages = [message for _, message in gear.log if message[6:7] == b"\x01"]
    assert 1300 < len(led_messages) / 3 <= 1440 + 48 / 3


def test_any_reply_with_the_right_start_acknowledges_a_bitmap(world, gear, show):
    gear.loses = lambda reply: True
    show.play(moving)
    world.run(0.2)
    gear.say(f"{HEADER} 09 7F 01 F7")
    world.run(0.01)
    assert len(get_bitmap_times(gear)) == 2


def test_a_visit_to_a_custom_mode_pauses_and_ends_in_a_repaint(gear, show, sent_after):
    def still(f):
        f.leds = RED
        f.screen = 1

    sent_after(lambda: (show.play(still), show.device.set_feature("relative_row2", True)))
    assert sent_after(lambda: (gear.say("B6 1E 07"), show.play(moving, name="brief", quantize=0))) == []
    assert show.device.mode == "custom2"
    sent = sent_after(lambda: (show.stop("brief"), gear.say("B6 1E 02")))
    assert "B6 48 7F" in sent and f"{HEADER} 04 05 04 F7" in sent
    assert len([message for message in sent if message.startswith(f"{HEADER} 01")]) == 48
    assert len([message for message in sent if message.startswith(f"{HEADER} 09")]) == 1


def test_relative_turns_touches_and_shift_become_events(gear, show, sent_after):
    frames = spy(show)
    sent_after(lambda: gear.say("BF 4D 41", "BF 4D 43", "BF 64 3F", "BE 05 7F", "BE 55 00"))
    sent_after(lambda: gear.say("B6 3F 7F", "B6 45 7F"))
    assert [(e.kind, e.name, e.row, e.col, round(e.delta * 127)) for e in events(frames)] == [
        ("turn", "knob", 0, 0, 1),
        ("turn", "knob", 0, 0, 3),
        ("turn", "knob", 2, 7, -1),
        ("touch", "fader", None, 0, 0),
        ("untouch", "knob", 1, 0, 0),
        ("press", "shift", None, None, 0),
    ]
    assert frames[-1].knobs[0, 0] == pytest.approx(0.5 + 4 / 127)


def test_an_encoder_can_be_set(show, sent_after):
    frames = spy(show)
    assert sent_after(lambda: show.device.set_encoder(2, 7, 1)) == ["BF 24 7F"]
    assert frames[-1].knobs[2, 7] == 1
    with pytest.raises(ValueError, match="no encoders"):
        show.device.set_encoder(3, 0, 1)


def test_a_param_starts_its_encoder_and_shows_itself_while_it_turns(world, gear, show, sent_after):
    values = []

    def sketch(f):
        values.append(f.param("Speed", 0, 10, default=2, knob=(0, 1)))

    assert sent_after(lambda: show.play(sketch)) == ["BF 0E 19"]
    assert values[-1] == 2
    sent = sent_after(lambda: gear.operate(127, "knob", 0, 1))
    assert values[-1] == 10 and not any(message.startswith("BF") for message in sent)
    assert gear.emulator.display.get_fields(world.time) == ["Speed", "10"]
    assert f"{HEADER} 04 0E 64 F7" in sent_after(show.close)


def test_an_led_takes_a_palette_color(gear, show, sent_after):
    assert sent_after(lambda: show.device.set_palette_color("play", 5)) == ["B0 74 05"]
    assert all_are(gear.leds[gear.emulator.model.surface.names["play"]], RED)


def test_text_is_shown_and_cancelled(world, gear, show, sent_after):
    assert sent_after(lambda: show.device.text("A", "☐■♭♥")) == [
        f"{HEADER} 04 35 01 F7",
        f"{HEADER} 06 35 00 41 F7",
        f"{HEADER} 06 35 01 1B 1C 1D 1E F7",
        f"{HEADER} 04 35 7F F7",
    ]
    assert gear.emulator.screen.any()
    assert sent_after(lambda: show.device.cancel("stationary")) == [f"{HEADER} 04 35 00 F7"]
    assert not gear.emulator.screen.any()


@pytest.mark.parametrize("target", ["stationary", "temporary", "knob24", "fader1"])
@pytest.mark.parametrize(("arrangement", "field_count"), [(1, 2), (2, 3), (3, 9), (4, 1)])
def test_each_arrangement_shows_on_each_target(world, gear, show, sent_after, target, arrangement, field_count):
    fields = [f"field {n}" for n in range(field_count)]
    sent_after(lambda: show.device.text(*fields, target=target, arrangement=arrangement))
    if target[-1].isdigit():
        assert gear.emulator.display.get_fields(world.time) is None
        control = ("knob", 2, 7) if target == "knob24" else ("fader", None, 0)
        gear.operate(9, *control)
    assert gear.emulator.display.get_fields(world.time)[: len(fields)] == fields
    sent_after(seconds=2)
    assert bool(gear.emulator.display.get_fields(world.time)) == (target == "stationary")
    sent_after(lambda: show.device.trigger(target))
    assert gear.emulator.screen.any()


def test_a_temporary_bitmap_waits_its_turn_and_holds_until_cancelled(gear, show, sent_after):
    sent_after(lambda: show.play(moving))
    sent = sent_after(lambda: show.device.bitmap(np.ones((64, 128)), temporary=True), 1)
    assert [message[:23] for message in sent if message.startswith(f"{HEADER} 09")] == [f"{HEADER} 09 36"]
    assert gear.emulator.screen.all()
    sent_after(show.device.cancel)
    assert gear.emulator.screen.sum() == 64 and gear.emulator.lost_bitmaps == 0


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("mode", "control", "1E 02"),
        ("mode", "custom4", "1E 09"),
        ("mode", "custom5", "1E 12"),
        ("mode", "custom16", "1E 1D"),
        ("shift", True, "3F 7F"),
        ("relative_row1", True, "45 7F"),
        ("relative_row2", True, "48 7F"),
        ("relative_row3", True, "49 7F"),
        ("fader_pickup", True, "46 7F"),
        ("touch", False, "47 00"),
        ("led_brightness", 3, "6F 03"),
        ("screen_brightness", 100, "70 64"),
        ("display_timeout", 99, "71 63"),
        ("out2_thru", True, "78 7F"),
        ("global_channel", 16, "64 0F"),
        ("encoder_curve", "fast", "79 02"),
    ],
)
def test_features_are_set_and_queried(gear, show, sent_after, name, value, message):
    assert sent_after(lambda: show.device.set_feature(name, value))[0] == f"B6 {message}"
    assert show.device.feature(name) == value
    assert gear.sent() == ["9F 0B 7F", f"B7 {message[:2]} 00", "9F 0B 00"]


def test_nothing_in_flash_is_written_unasked(world, gear, show):
    show.play(moving)
    world.run(1)
    for name in FEATURES:
        show.device.feature(name)
    show.close()
    stored_in_flash = (100, 111, 112, 113, 120, 121)
    assert not [message for _, message in gear.log if message[0] == 0xB6 and message[1] in stored_in_flash]


def test_queries_are_answered_or_time_out(gear, show):
    assert (show.device.firmware(), show.device.serial_number()) == ("1.2.1563", "EMULATED000000")
    gear.loses = lambda reply: True
    with pytest.raises(TimeoutError, match="serial number"):
        show.device.serial_number()


def test_a_command_just_before_the_end_is_still_sent(gear, show):
    show.device.set_feature("led_brightness", 9)
    show.close()
    assert "B6 6F 09" in gear.sent()
    with pytest.raises(ConnectionError, match="closed"):
        show.device.set_palette_color("play", 5)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (lambda device: device.text("x" * 21), "20 characters"),
        (lambda device: device.text("é"), "no 'é'"),
        (lambda device: device.text("a", "b", arrangement=4), "holds 1"),
        (lambda device: device.text("a", target="knob25"), "unknown target"),
        (lambda device: device.set_palette_color("play", 128), "0 to 127"),
        (lambda device: device.select_mode("daw"), "mixer, control"),
        (lambda device: device.set_feature("global_channel", 0), "1 to 16"),
        (lambda device: device.set_feature("brightness", 1), "led_brightness"),
    ],
)
def test_bad_commands_send_nothing(show, sent_after, command, cause):
    def attempt():
        with pytest.raises(ValueError, match=cause):
            command(show.device)

    assert sent_after(attempt) == []


def test_fader_pickup_has_targets_that_follow_the_faders(gear, show, sent_after):
    assert sent_after(lambda: gear.operate(10, "fader", None, 1)) == []
    targets = ["BF 05 7F", "BF 06 0A", *(f"BF {cc:02X} 7F" for cc in range(7, 13))]
    assert sent_after(lambda: show.device.set_feature("fader_pickup", True)) == ["B6 46 7F", *targets]
    assert sent_after(lambda: gear.operate(20, "fader", None, 1)) == []
    connection = show._engine.connections[0]
    fader = next(element for element in connection.model.surface.elements if element.kind == "fader")
    assert sent_after(lambda: connection.operate(fader, 3)) == ["BF 05 03"]  # This is how the panel moves it.
    assert {"B6 46 7F", "BF 05 03", "BF 06 14"} <= set(sent_after(lambda: gear.say("B6 1E 07", "B6 1E 01")))


def test_the_lc3s_logo_button_sends_an_event(world):
    gear = world.plug("lc3")
    frames = spy(Show())
    gear.say("B0 68 7F")
    world.run(0.1)
    assert [(event.kind, event.name) for event in events(frames)] == [("press", "logo")]


@pytest.mark.parametrize("bpm", [77, 120, 128, 174])
def test_the_beats_picture_goes_out_on_the_beat(world, gear, bpm):
    def line_on_the_beat(f):
        moving(f)
        f.screen[0] = 1 if f.phase == 0 else 0

    show = Show(bpm=bpm)
    show.play(line_on_the_beat)
    world.run_to(show, 16.5)
    beats = [time for time, message in gear.log if is_bitmap(message) and message[8:12] == b"\x7f" * 4]
    assert beats[-16:] == pytest.approx([show._engine.clock.time_at(beat) for beat in range(1, 17)], abs=0.005)
    assert 1 / np.diff(get_bitmap_times(gear)).mean() >= 1 / 0.069 - bpm / 60
    assert not gear.emulator.lost_bitmaps


def test_the_emulator_shows_the_four_special_characters():
    pictures = set()
    for text in (b"\x1b", b"\x1c", b"\x1d", b"\x1e", b"\x01"):
        display = Display()
        display.texts[0x35, 0] = text
        display.configure(0x35, 1, 0)
        display.configure(0x35, 0x7F, 0)
        pictures.add(display.render(0).tobytes())
    assert len(pictures) == 5
