"""Reading, editing and saving XL 3 Custom Modes."""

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
    assert (tmp_path / "mode.syx").read_bytes() == EXPORT
    assert mode == CustomMode.from_bytes(EXPORT)
    assert mode.name == "Test"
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
        0x3F: bytes([3, 0, 0, 0x21, 16, 0, 0, 3, 3]),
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
def test_invalid_changes_are_refused(control, fields):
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
def test_other_damaged_files_are_refused(data, cause):
    with pytest.raises(ValueError, match=cause):
        CustomMode.from_bytes(data)


def test_the_published_captures_are_read_and_saved_faithfully():
    paths = {path.name[:2]: path for path in sample("custom-modes").glob("*.syx")}
    modes = {number: CustomMode.load(path) for number, path in paths.items()}
    for number in ("01", "02", "05", "07", "08"):
        assert modes[number].to_bytes() == paths[number].read_bytes()
    assert modes["04"].to_bytes() == paths["05"].read_bytes()  # Replies become what Components exports.
    assert modes["07"]._pages.find_differences(modes["06"]._pages) == []
    assert modes["07"]._pages.find_differences(modes["05"]._pages) != []
    assert modes["09"].name == "Default Custom M"
    assert modes["08"].controls["knob1"].label == "Mic Gain"


# These are records as Components writes them.
NOTE = "01 19 03 11 54 00 7F 45"
PROGRAM = "03 19 03 2F 10 00 00 1F 1F"

STEPPER = "03 19 03 7F 10 00 00 7F 00"


@pytest.mark.parametrize(
    ("old", "fields", "new"),
    [
        ("02 19 03 01 50 00 25 7F 00", {"message": "note", "number": 69}, NOTE),
        ("02 19 03 01 50 00 25 7F 00", {"message": "program", "number": 31, "channel": 16}, PROGRAM),
        ("02 19 03 21 50 00 45 7F 00", {"message": "note"}, "01 19 03 31 54 00 7F 45"),
        ("01 19 03 11 5C 00 7F 45", {"message": "cc"}, "02 19 03 01 50 00 45 7F 00"),
        ("01 19 03 3F 1C 00 7F 1F", {"message": "program", "behavior": "momentary"}, PROGRAM),
        (PROGRAM, {"message": "note", "number": 69}, "01 19 03 1F 14 00 7F 45"),
        (STEPPER, {"message": "cc", "number": 1}, "02 19 03 0F 10 00 01 7F 00"),
        (STEPPER, {"number": 31}, PROGRAM),
        (STEPPER, {"color": 5, "channel": 2}, "03 05 03 71 10 00 00 7F 00"),
        (STEPPER, {"message": "program"}, STEPPER),
        ("01 19 03 11 58 00 7F 45", {"number": 1, "behavior": "toggle"}, "01 19 03 31 58 00 7F 01"),
        ("02 19 03 51 54 00 25 7F 00", {"low": 1}, "02 19 03 51 54 00 25 7F 01"),
    ],
)
def test_an_edit_writes_what_components_writes(old, fields, new):
    mode = CustomMode.from_bytes(custom_mode(records={0x30: bytes.fromhex(old)}))
    assert mode.changed("button1", **fields).to_bytes() == custom_mode(records={0x30: bytes.fromhex(new)})


def test_a_button_that_steps_through_programs_has_no_number():
    control = CustomMode.from_bytes(custom_mode(records={0x30: bytes.fromhex(STEPPER)})).controls["button1"]
    assert (control.message, control.number, control.behavior) == ("program", None, "step")


SAVED = {
    "newline": EXPORT + b"\n",
    "a line each": EXPORT.replace(b"\xf7", b"\xf7\r\n"),
    "hex": EXPORT.hex(" ").upper().encode() + b"\n",
    "packed": EXPORT.hex().encode(),
    "notepad": EXPORT.hex("\n", -16).replace("\n", "\r\n").encode("utf-16"),
    "source": ", ".join(f"0x{byte:02X}" for byte in EXPORT).encode("utf-8-sig"),
    "guide": " ".join(f"{byte:02X}h" for byte in EXPORT).encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_reads_the_same_however_it_is_saved(tmp_path, form):
    (tmp_path / "mode.syx").write_bytes(SAVED[form])
    assert CustomMode.load(tmp_path / "mode.syx").to_bytes() == EXPORT


def test_a_typo_in_hex_text_is_reported_with_its_line(tmp_path):
    (tmp_path / "mode.syx").write_text("F0 00 20\n29 O2 15")
    with pytest.raises(ValueError, match="line 2: 'O2' is not a byte"):
        CustomMode.load(tmp_path / "mode.syx")
