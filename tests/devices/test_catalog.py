"""Recognising controllers by the names of their ports, and pairing those ports."""

import csv
import re
from pathlib import Path

import pytest

from lcxl_anim.devices import catalog
from lcxl_anim.devices.xl3.protocol import CUSTOM_MODE_PORT
from lcxl_anim.midi.ports import Port

ROWS = list(csv.DictReader((Path(__file__).parent / "port_names.csv").read_text().splitlines()))
UNRELATED = [Port("api", row["port_name"]) for row in ROWS if row["role"] == "unrelated"]


def make_ports(*names, api="api"):
    return [Port(api, name) for name in names]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["port_name"])
def test_each_known_port_name_is_recognised_among_unrelated_ones(row):
    listed = [*UNRELATED, Port("api", row["port_name"])]
    found = [(unit.model.id, unit.input.name) for unit in catalog.find_units(listed, listed)]
    expected = [(row["model"], row["port_name"])] if row["role"] == "use" else []
    assert found == expected
    model = catalog.find_model_by_port(row["port_name"])
    assert (model.id if model else "none") == row["model"]
    if row["model"] == "lcxl3":
        assert bool(re.search(CUSTOM_MODE_PORT, row["port_name"])) == (row["role"] == "custom-modes")


def test_ports_with_different_names_are_paired():
    inputs = make_ports("LPMiniMK3 MIDI 0", "MIDIIN2 (LPMiniMK3 MIDI) 1")
    outputs = make_ports("Microsoft GS Wavetable Synth 0", "LPMiniMK3 MIDI 1", "MIDIOUT2 (LPMiniMK3 MIDI) 2")
    assert [(unit.input, unit.output) for unit in catalog.find_units(inputs, outputs)] == [(inputs[1], outputs[2])]


def test_two_units_are_paired_whatever_the_order():
    inputs = make_ports("LCXL3 2 DAW Out", "LCXL3 1 DAW Out")
    outputs = make_ports("LCXL3 1 DAW In", "LCXL3 2 DAW In")
    units = catalog.find_units(inputs, outputs)
    assert [(unit.input.name[6], unit.output.name[6]) for unit in units] == [("1", "1"), ("2", "2")]


def test_a_unit_that_two_apis_list_counts_once():
    listed = make_ports("Launchpad S", api="ALSA") + make_ports("a2j:Launchpad S", api="JACK")
    assert [unit.input.api for unit in catalog.find_units(listed, listed)] == ["ALSA"]
