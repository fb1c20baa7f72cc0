"""The `sketches` and `devices` commands, which print lists."""

from collections.abc import Iterable, Sequence
from contextlib import closing

import click

from ..devices import catalog
from ..devices.strip.model import PROTOCOLS
from ..midi.ports import Ports
from ..playback.source import find_bundled_sketches, read_summary
from ..runtime.timing import Timer
from ..util.wording import make_printable


@click.command()
def sketches() -> None:
    """List the bundled sketches."""
    found = find_bundled_sketches()
    print_table([name, read_summary(path)] for name, path in found.items())
    print(f"\nPlay one with 'lcxl-anim run NAME', or copy it from {found['plasma'].parent}")


@click.command()
def devices() -> None:
    """List the supported models, the MIDI ports and the sound inputs."""
    with closing(Ports(Timer())) as ports:
        inputs = ports.scan("input")
        outputs = ports.scan("output")
    units = catalog.find_units(inputs, outputs)
    rows = [["ID", "MODEL", "GRID", "PLUGGED IN"]]
    for model in catalog.MODELS.values():
        port_names = _describe_units(catalog.number_units(units, model))
        rows.append([model.id, model.name, f"{model.surface.rows}x{model.surface.cols}", port_names or "-"])
    print_table(rows)
    print(
        "\nLED strips, matrices and lamps have ids like these:",
        *(each.example for each in PROTOCOLS.values()),
        sep="\n  ",
    )
    print()
    if not units:
        print("No controller found. Shows will run on an emulator.")
    print(make_printable(f"MIDI inputs: {_format_names(port.name for port in inputs)}"))
    print(make_printable(f"MIDI outputs: {_format_names(port.name for port in outputs)}"))
    print(make_printable(f"Sound inputs: {describe_audio_inputs()}"))


def describe_audio_inputs() -> str:
    from ..audio.sound_cards import list_input_names

    try:
        return f"{_format_names(list_input_names())}; 'system' is what the computer plays"
    except ValueError as error:
        return f"unknown, as {error}"


def _describe_units(units: dict[int, catalog.Unit]) -> str:
    """Return the port of each controller of one model. If there are several, give the id that chooses each."""
    if len(units) == 1:
        return units[1].input.name
    return ", ".join(f"{unit.model.id}:{number} is {unit.input.name}" for number, unit in units.items())


def _format_names(names: Iterable[str]) -> str:
    return ", ".join(map(repr, names)) or "none"


def print_table(rows: Iterable[Sequence[object]]) -> None:
    """Print rows as plain columns, which survive being piped or pasted into a bug report."""
    cells = [[make_printable(str(cell)).replace("\n", "\\n") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
