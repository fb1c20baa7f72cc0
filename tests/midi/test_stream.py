"""Splitting incoming bytes into messages, and timestamping them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lcxl_anim.midi.stream import Splitter, Timestamper


def split(*chunks):
    splitter = Splitter()
    return [message.hex(" ").upper() for chunk in chunks for message in splitter.feed(bytes.fromhex(chunk))]


@pytest.mark.parametrize(
    ("chunks", "messages"),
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
def test_messages_are_reassembled_from_chunks(chunks, messages):
    assert split(*chunks) == messages


@given(st.lists(st.binary(max_size=12)))
def test_how_the_bytes_are_cut_makes_no_difference(chunks):
    assert split(*(chunk.hex() for chunk in chunks)) == split(*(f"{byte:02x}" for byte in b"".join(chunks)))


def test_timestamps_keep_the_drivers_spacing_however_late_they_are_read():
    timestamper = Timestamper()
    random = np.random.default_rng(0)
    errors = []
    for n in range(500):
        arrived_at = 50 + n * 0.02
        read_at = arrived_at + random.uniform(0, 0.005)
        errors.append(timestamper.stamp([0.02], read_at)[0] - arrived_at)
    assert min(errors) >= 0 and max(errors[100:]) < 0.0003


def test_timestamps_recover_from_lost_gaps():
    timestamper = Timestamper()
    timestamper.stamp([0], 1)
    assert [timestamper.stamp([1], now)[0] for now in range(10, 15)][-1] == 14
