import pytest

from lcxl_anim import CustomMode
from tests.support.files import custom_mode
from tests.support.helpers import sample

RECORDS = {
    0x10: bytes.fromhex("02 05 00 00 02 00 00 7F 00"),
    0x11: bytes.fromhex("07 01 02 03 04 05 06 07 08 09 0A 0B"),
    0x30: bytes.fromhex("01 19 03 3E 14 00 7F 68"),
    0x31: bytes.fromhex("03 19 03 2F 10 00 00 1F 1F"),
    0x3F: b"",
}
EXPORT = custom_mode(records=RECORDS, labels={0x10: b"Reverb"})


def test_a_file_is_read_and_saved_byte_for_byte(tmp_path):
    CustomMode.from_bytes(EXPORT).save(tmp_path / "mode.syx")
    mode = CustomMode.load(tmp_path / "mode.syx")
    assert (
        (tmp_path / "mode.syx").read_bytes() == EXPORT and mode == CustomMode.from_bytes(EXPORT) and mode.name == "Test"
    )
    rows = {name: (c.message, c.number, c.channel, c.behavior, c.label) for name, c in mode.controls.items()}
    assert rows["knob1"] == ("cc", 0, 1, "relative", "Reverb")
    assert rows["fader1"] == ("cc", 0x28, None, "absolute", "")
    assert rows["button1"] == ("note", 104, 15, "toggle", "")
    assert rows["button2"][:3] == ("program", 31, 16)
    assert (rows["knob2"][0], rows["button16"][0]) == ("unknown", "off")


def test_changes_touch_only_their_own_bits():
    mode = CustomMode.from_bytes(EXPORT).renamed("New").changed("button1", number=60, behavior="momentary", label="C")
    mode = mode.changed("knob1", message="off").changed("button16", message="program", number=3, channel=2)
    records = RECORDS | {
        0x10: b"",
        0x30: bytes.fromhex("01 19 03 1E 14 00 7F 3C"),
        0x3F: bytes([3, 0, 0, 1, 16, 0, 0, 3, 3]),
    }
    assert mode.to_bytes() == custom_mode(b"New", records, {0x10: b"Reverb", 0x30: b"C"})


@pytest.mark.parametrize(
    ("control", "fields"),
    [
        ("knob1", {"number": 128}),
        ("knob1", {"channel": 0}),
        ("knob1", {"message": "note"}),
        ("knob1", {"colour": 3}),
        ("knob1", {"label": "é"}),
        ("knob2", {"number": 1}),
        ("fader1", {"behavior": "toggle"}),
        ("knob25", {"number": 1}),
    ],
)
def test_bad_changes(control, fields):
    with pytest.raises(ValueError, match=r"must be|unknown|cannot hold"):
        CustomMode.from_bytes(EXPORT).changed(control, **fields)


def test_a_file_cut_anywhere_is_refused():
    for length in range(len(EXPORT)):
        with pytest.raises(ValueError, match=r"cut short|not a Launch"):
            CustomMode.from_bytes(EXPORT[:length])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (EXPORT.replace(b"\x02\x15\x05", b"\x02\x11\x05"), "not a Launch"),
        (EXPORT + EXPORT, "too long"),
        (EXPORT[:-80] + b"\xf7", "cut short"),
        (custom_mode(b"x" * 17), "too long"),
    ],
    ids=range(4),
)
def test_other_bad_files(data, cause):
    with pytest.raises(ValueError, match=cause):
        CustomMode.from_bytes(data)


def test_the_published_captures():
    paths = {path.name[:2]: path for path in sample("custom-modes").glob("*.syx")}
    modes = {number: CustomMode.load(path) for number, path in paths.items()}
    for number in ("01", "02", "05", "07", "08"):
        assert modes[number].to_bytes() == paths[number].read_bytes()
    assert modes["04"].to_bytes() == paths["05"].read_bytes()  # replies become what Components exports
    assert (
        modes["07"]._pages.differences(modes["06"]._pages) == [] != modes["07"]._pages.differences(modes["05"]._pages)
    )
    assert modes["09"].name == "Default Custom M" and modes["08"].controls["knob1"].label == "Mic Gain"
