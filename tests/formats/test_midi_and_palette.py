"""Reading MIDI files and palette files."""

import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcxl_anim.formats.midi_file import MAX_FILE_BYTES, read_notes
from lcxl_anim.formats.palette import read_palette
from tests.support.files import END, midi, track
from tests.support.helpers import sample

EVENTS = f"00 90 40 05  60 80 40 7F  00 90 41 15  60 90 41 00 {END}"
NOTES = [(0, 64, 5), (1, 64, 0), (1, 65, 21), (2, 65, 0)]
PLAIN = midi(track(EVENTS))
FIRST = f"00 90 40 05 60 80 40 00 {END}"
SECOND = f"90 41 15 60 80 41 00 {END}"


@pytest.fixture
def write_file(tmp_path):
    def write(data):
        (tmp_path / "file").write_bytes(data)
        return tmp_path / "file"

    return write


def read_notes_and_length(path):
    notes = read_notes(path)
    beats = notes.ticks / notes.ticks_per_beat
    return list(zip(beats, notes.numbers, notes.velocities, strict=True)), notes.length


FORMS = {
    "plain": PLAIN,
    "channel 16": midi(track(EVENTS.replace("90", "9F").replace("80", "8F"))),
    "type 1": midi(track(FIRST), track(f"60 {SECOND}"), kind=1),
    "type 2": midi(track(FIRST), track(f"00 {SECOND}"), kind=2),
    "another resolution": midi(track(EVENTS.replace("60", "83 60")), division=480),
    "SMPTE": midi(track(EVENTS.replace("60", "83 74")), division=0xE728),
    "RIFF": b"RIFF" + struct.pack("<L", len(PLAIN) + 12) + b"RMIDdata" + struct.pack("<L", len(PLAIN)) + PLAIN,
    "an unknown chunk": midi(track(EVENTS), between=b"XFIH\0\0\0\x04MTrk"),
    "short lengths": midi(track(FIRST, -5), track(f"60 {SECOND}", -1), kind=1),
    "long lengths": midi(track(FIRST, 9), track(f"60 {SECOND}", 10**6), kind=1),
    "trailing bytes": PLAIN + b"\0\r\n\x1a",
    "no end mark": midi(track(EVENTS.removesuffix(END))),
    "running status": midi(
        track(f"00 90 40 05  00 F0 02 01 F7  60 40 00  00 FF 59 02 63 63  00 41 15  60 41 00 {END}")
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_midi_file_gives_the_same_notes(write_file, form):
    assert read_notes_and_length(write_file(FORMS[form])) == (NOTES, 2)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"<html>", "not a MIDI file"),
        (PLAIN[:10], "cut short"),
        (PLAIN[:-6], "cut short"),
        (PLAIN[:-8], "cut short"),
        (midi(track(EVENTS), division=0), "division is 0"),
        (midi(track("00 40 05")), "no status"),
        (PLAIN + bytes(MAX_FILE_BYTES), "limit of 32 MB"),
    ],
    ids=range(8),
)
def test_a_bad_midi_file_is_refused_with_the_cause(write_file, data, cause):
    with pytest.raises(ValueError, match=f"file .*{cause}"):
        read_notes(write_file(data))


@settings(max_examples=300)
@given(st.dictionaries(st.integers(4, len(PLAIN) - 1), st.integers(0, 255), max_size=4))
def test_a_damaged_file_is_either_read_or_refused_with_its_name(write_file, changes):
    path = write_file(bytes(changes.get(offset, byte) for offset, byte in enumerate(PLAIN)))
    try:
        notes, length = read_notes_and_length(path)
    except ValueError as error:
        assert str(path) in str(error)
    else:
        assert all(0 <= beat <= length and number < 128 and velocity < 128 for beat, number, velocity in notes)


def test_third_party_midi_files_are_read():
    counts = {"empty": 0, "track-length": 1, "2-tracks-type-1": 16, "2-tracks-type-2": 16, "karaoke-kar": 29}
    lengths = {}
    for path in sample("midi-files").glob("*.mid"):
        notes, lengths[path.stem] = read_notes_and_length(path)
        assert sum(velocity > 0 for _, _, velocity in notes) == counts.get(path.stem.removeprefix("test-"), 8), path
    assert len(lengths) == 10
    assert lengths["test-2-tracks-type-2"] == 2 * lengths["test-2-tracks-type-1"]


PALETTE = "".join(f"{n}, {n // 2} 0 63;\n" for n in range(128))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "change", [("\n", "\r"), ("\n", "\r\n"), ("\n", " \n\n"), (" ", " \t "), ("\n", ""), (";", "")]
)
def test_a_palette_reads_the_same_however_it_is_saved(write_file, encoding, change):
    path = write_file(PALETTE.replace(*change).encode(encoding))
    assert read_palette(path).tolist() == [[n // 2, 0, 63] for n in range(128)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PALETTE.replace("2, 1 0 63", "2, 1 0"), "line 3: '2, 1 0' is not"),
        (PALETTE.replace("63", "255", 1), "line 1.*out of range"),
        (PALETTE + "5, 0 0 0;", "second colour"),
        (PALETTE[:11], "entry 1 is missing"),
    ],
    ids=range(4),
)
def test_a_bad_palette_is_refused_with_the_cause(write_file, text, cause):
    with pytest.raises(ValueError, match=cause):
        read_palette(write_file(text.encode()))


def test_third_party_palettes_are_read():
    assert [read_palette(path).max() for path in sample("light-shows").glob("retina_*")] == [63, 63]
