import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lcxl_anim.midi.stream import Splitter, Timestamper


def split(*pieces):
    splitter = Splitter()
    return [message.hex(" ").upper() for piece in pieces for message in splitter.feed(bytes.fromhex(piece))]


@pytest.mark.parametrize(
    ("pieces", "messages"),
    [
        (["F0 7E 00", "F8", "06 F7"], ["F8", "F0 7E 00 06 F7"]),
        (["F0 01 FF 02 F7"], ["FF", "F0 01 02 F7"]),
        (["B6 1E 12 9F 0B 00"], ["B6 1E 12", "9F 0B 00"]),
        (["90 01", "02 03 04"], ["90 01 02", "90 03 04"]),
        (["F0 01", "90 01 02", "F7"], ["90 01 02"]),
        (["01 02 F4 03 F2 10 00 05 06"], ["F2 10 00"]),
        (["F0" + "00" * 5000, "F7 C0 01"], ["C0 01"]),
    ],
)
def test_messages_are_put_together(pieces, messages):
    assert split(*pieces) == messages


@given(st.lists(st.binary(max_size=12)))
def test_how_the_bytes_are_cut_makes_no_difference(pieces):
    assert split(*(piece.hex() for piece in pieces)) == split(*(f"{byte:02x}" for byte in b"".join(pieces)))


def test_stamps_keep_the_drivers_spacing_however_late_they_are_read():
    timestamper, random = Timestamper(), np.random.default_rng(0)
    errors = [
        timestamper.stamp([0.02], 50 + n * 0.02 + random.uniform(0, 0.005))[0] - (50 + n * 0.02) for n in range(500)
    ]
    assert min(errors) >= 0 and max(errors[100:]) < 0.0003


def test_stamps_recover_from_lost_gaps():
    timestamper = Timestamper()
    timestamper.stamp([0], 1)
    assert [timestamper.stamp([1], now)[0] for now in range(10, 15)][-1] == 14
