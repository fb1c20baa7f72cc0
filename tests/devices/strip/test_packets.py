"""What goes over the wire to a strip, read by independent parsers where there are any."""

import numpy as np
import pytest
from ddp.packet import Packet
from sacn.messages.data_packet import DataPacket

from lcxl_anim import Show, hsv
from lcxl_anim.runtime import process
from tests.support.helpers import BLUE, RED, fill, get_shown_leds

HEADER_SIZES = {"ddp": 10, "sacn": 126, "artnet": 18}


def numbered(f):
    """Give each pixel its index in the grid as its red and green levels."""
    f.leds[:, 0], f.leds[:, 1] = np.divmod(np.arange(len(f.leds)), 256)[::-1]
    f.leds /= 255


def send_one_frame(receiver, protocol, rest, sketch):
    """Return the packets of a show's first frame."""
    show = Show(receiver.make_id(protocol, rest))
    show.play(sketch)
    while not (packets := receiver.run(0.002)):
        pass
    return packets


def test_the_bytes_of_ddp_and_art_net_are_those_of_their_specifications(receiver):
    [ddp] = send_one_frame(receiver, "ddp", "2", lambda f: np.array([RED, BLUE]))
    assert ddp.hex(" ") == "41 01 0b 01 00 00 00 00 00 06 ff 00 00 00 00 ff"
    process.close_all()
    receiver.read()
    [artnet] = send_one_frame(receiver, "artnet", "1,gamma=1", fill((1, 128 / 255, 0)))
    assert artnet.hex(" ") == "41 72 74 2d 4e 65 74 00 00 50 00 0e 01 00 01 00 00 04 ff 80 00 00"


@pytest.mark.parametrize(("order", "count"), [("rgb", 3), ("rgbw", 3)])
def test_a_long_ddp_frame_is_cut_between_pixels_and_pushed_at_its_end(receiver, order, count):
    packets = send_one_frame(receiver, "ddp", f"1000,gamma=1,order={order}", numbered)
    parsed = [Packet.from_bytes(each) for each in packets]
    assert [each[0] for each in packets] == [0x40] * (count - 1) + [0x41]
    assert [each.header.offset for each in parsed] == [0, 1440, 2880]
    pixels = np.frombuffer(b"".join(bytes(each.data) for each in parsed), np.uint8).reshape(1000, len(order))
    assert (pixels[:, 0] + 256 * pixels[:, 1].astype(int)).tolist() == list(range(1000))


def test_sacn_fills_universes_with_whole_pixels_and_ends_its_stream_in_black(world, receiver):
    packets = send_one_frame(receiver, "sacn", "340,gamma=1,universe=7,address=4", numbered)
    parsed = [DataPacket.make_data_packet(each) for each in packets]
    assert [(each.universe, len(raw) - 126) for each, raw in zip(parsed, packets, strict=True)] == [
        (7, 510),
        (8, 510),
        (9, 3),
    ]
    assert (parsed[0].dmxData[:9], parsed[1].dmxData[0], parsed[2].dmxData[:2]) == ((0,) * 6 + (1, 0, 0), 169, (83, 1))
    assert (parsed[0].sourceName, parsed[0].priority) == ("lcxl-anim", 100)
    Show(receiver.make_id("sacn", "1"))  # A new show for the same receiver closes the old one.
    ending = [each for each in map(DataPacket.make_data_packet, receiver.read()) if each.universe == 8]
    assert [each.option_StreamTerminated for each in ending] == [False] * 3 + [True] * 3
    assert [each.sequence for each in ending] == [1, 2, 3, 4, 5, 6] and not any(any(each.dmxData) for each in ending)


@pytest.mark.parametrize(
    ("options", "indices"),
    [
        ("3x2", [0, 1, 2, 3, 4, 5]),
        ("3x2,serpentine", [0, 1, 2, 5, 4, 3]),
        ("3x2,columns", [0, 3, 1, 4, 2, 5]),
        ("3x2,columns,serpentine", [0, 3, 4, 1, 2, 5]),
    ],
)
def test_the_wiring_options_order_the_pixels(receiver, options, indices):
    [packet] = send_one_frame(receiver, "ddp", f"{options},gamma=1", numbered)
    assert list(packet[10::3]) == indices


@pytest.mark.parametrize(
    ("options", "channels"),
    [
        ("", [255, 55, 12]),  # Gamma is applied by default.
        (",gamma=1,order=grb", [128, 255, 64]),
        (",gamma=1,order=grbw", [64, 191, 0, 64]),
        (",gamma=1,order=frgb00,address=3", [0, 0, 255, 255, 128, 64, 0, 0]),
        (",gamma=1,order=w", [255]),
    ],
)
def test_gamma_order_and_address_set_the_channels(receiver, options, channels):
    [packet] = send_one_frame(receiver, "sacn", f"1{options}", fill((1, 0.5, 0.25)))
    assert list(packet[126:]) == channels


@pytest.mark.parametrize("protocol", HEADER_SIZES)
@pytest.mark.parametrize("rest", ["1", "30x20,serpentine,order=grbw", "7x40,columns,serpentine@270", "128x128,gamma=1"])
def test_the_emulator_shows_what_was_drawn(world, protocol, rest):
    show = Show(f"{protocol}://10.0.0.9/{rest}", virtual=True, fps=10)
    show.play(lambda f: hsv(f.x + f.y / 3, 0.6, 0.5 + f.y / 2))
    drawn = show.snapshot().leds
    world.run(0.1)
    np.testing.assert_allclose(show._engine.slots[0].to_player_order(get_shown_leds(show)), drawn, atol=0.03)


@pytest.mark.parametrize("protocol", HEADER_SIZES)
def test_a_still_picture_is_repeated_and_the_end_is_black(world, receiver, protocol):
    show = Show(receiver.make_id(protocol, "2"))
    show.play(fill(RED))
    receiver.run(4, step=0.01)
    gaps = np.diff([time for time, _ in receiver.log])
    assert (gaps[:2] < 0.05).all() and 0.8 <= gaps[2:].min() <= gaps.max() <= 1
    show.close()
    assert {packet[HEADER_SIZES[protocol] :] for packet in receiver.read()} == {bytes(6)}


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
@pytest.mark.parametrize(("bpm", "wall"), [(120, None), (116, None), (133, 2)])
def test_dmx_gets_44_frames_a_second_at_most_and_one_on_each_beat(world, receiver, protocol, bpm, wall):
    show = Show([receiver.make_id(protocol, "1,gamma=1"), "launchpad-x"], bpm=bpm, wall=wall, fps=120)
    show.play(lambda f: np.array([f.phase == 0, f.phase, 0], float))
    receiver.run(3, step=0.001)
    times = np.array([time for time, _ in receiver.log])
    assert len(times) > 3 * 35 and (times[44:] - times[:-44]).min() > 0.99
    beats = [show._engine.clock.beat_at(time) for time, packet in receiver.log if packet[HEADER_SIZES[protocol]]]
    assert beats == pytest.approx(range(len(beats)), abs=0.01) and len(beats) >= 6


def test_lamps_on_one_dmx_line_share_its_packets(world, receiver):
    ids = [receiver.make_id("artnet", rest) for rest in ("1,order=frgb,address=5", "1,order=bgr")]
    show = Show(ids)
    show.play(fill(RED))
    show.play(lambda f: BLUE if f.beat > 1 else 0, device=0, quantize=0)
    packets = receiver.run(1)
    assert len(packets) <= 45 and list(packets[-1][18:]) == [0, 0, 255, 0, 255, 0, 0, 255]
    assert [packet[12] for packet in packets] == list(range(1, len(packets) + 1))
    show.close()
    assert list(receiver.read()[-1][18:21]) == [0, 0, 0]
