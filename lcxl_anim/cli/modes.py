"""The `mode show`, `mode pull` and `mode push` commands, for the XL 3's Custom Modes."""

import itertools
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

import click

from ..connections.opening import MAX_REQUEST_TRIES, exchange, find_named_pair, open_controller
from ..devices import catalog
from ..devices.xl3 import slots
from ..devices.xl3.protocol import CUSTOM_MODE_PORT
from ..formats.custom_mode import CustomMode
from ..midi.ports import Port, Ports
from ..runtime.timing import Timer
from ..util.files import check_writable
from ..util.wording import format_list, make_printable
from .flags import setting_flag
from .lists import print_table


@click.group("mode", no_args_is_help=False)
def group() -> None:
    """Read and write the XL 3's Custom Modes."""


@group.command()
@click.argument("file", type=Path)
def show(file: Path) -> None:
    """Print a Custom Mode as a table.

    FILE is a .syx file, as Novation Components exports it.
    """
    mode = CustomMode.load(file)
    rows: list[list[object]] = [["CONTROL", "MESSAGE", "CHANNEL", "RANGE", "BEHAVIOR", "COLORS", "LABEL"]]
    for name, control in mode.controls.items():
        if control.number is None:
            rows.append([name, control.message, "", "", control.behavior or "", "", control.label])
        else:
            message = f"{control.message} {control.number}"
            channel = control.channel or "global"
            value_range = _format_range(control.low, control.high)
            colors = f"{control.color}/{control.on_color}"
            rows.append([name, message, channel, value_range, control.behavior, colors, control.label])
    print(make_printable(mode.name), end="\n\n")
    print_table(rows)


@group.command()
@click.argument("slot", type=int)
@click.option("--output", "-o", type=Path, required=True, metavar="FILE", help="Where to save it.")
@setting_flag("in_port")
@setting_flag("out_port")
def pull(slot: int, output: Path, in_port: str | None, out_port: str | None) -> None:
    """Save a slot's Custom Mode to a file.

    SLOT is from 1 to 15.
    """
    slots.to_slot_index(slot)  # Reject a bad slot before any port is opened.
    check_writable(output)
    with _open_mode_ports(in_port, out_port) as ask:
        mode = slots.read_slot(ask, slot)
    mode.save(output)
    print(f"Saved slot {slot}, {mode.name!r}, to {make_printable(str(output))}")


@group.command()
@click.argument("file", type=Path)
@click.argument("slot", type=int)
@setting_flag("in_port")
@setting_flag("out_port")
def push(file: Path, slot: int, in_port: str | None, out_port: str | None) -> None:
    """Write a Custom Mode to a slot, after backing up what the slot held.

    FILE is a .syx file, as Novation Components exports it. SLOT is from 1 to 15.
    """
    slots.to_slot_index(slot)  # Reject a bad slot before any port is opened.
    mode = CustomMode.load(file)
    with _open_mode_ports(in_port, out_port) as ask:
        old = slots.read_slot(ask, slot)
        backup = _make_backup_path(slot)
        old.save(backup)
        print(f"Saved what slot {slot} held, {old.name!r}, to {backup}", flush=True)
        slots.write_slot(ask, slot, mode)
    print(f"Wrote {mode.name!r} to slot {slot}, and read it back.")


def _format_range(low: int | None, high: int | None) -> str:
    if high is None:
        return ""
    return str(high) if low is None else f"{low}-{high}"


def _make_backup_path(slot: int) -> Path:
    """Return an unused path in the user's data folder."""
    import platformdirs

    folder = platformdirs.user_data_path("lcxl-anim", appauthor=False) / "custom-modes"
    folder.mkdir(parents=True, exist_ok=True)
    paths = (folder / f"slot-{slot}-{datetime.now():%Y%m%d-%H%M%S}-{n}.syx" for n in itertools.count(1))
    return next(path for path in paths if not path.exists())


def _find_mode_ports(ports: Ports, in_port: str | None, out_port: str | None) -> tuple[Port, Port]:
    """Return the input and output that the user has named, or else those of the only XL 3 that is plugged in."""
    if in_port or out_port:
        return find_named_pair(ports, in_port, out_port, role=CUSTOM_MODE_PORT)
    units = catalog.find_units(ports.scan("input"), ports.scan("output"), CUSTOM_MODE_PORT)
    xl3s = [unit for unit in units if unit.model.id == "lcxl3"]
    if not xl3s:
        raise ConnectionError("no Launch Control XL 3 found; 'lcxl-anim doctor' may tell why")
    if len(xl3s) > 1:
        names = format_list([repr(unit.input.name) for unit in xl3s])
        raise ValueError(f"several XL 3s are plugged in; choose one with --in-port: {names}")
    return xl3s[0].input, xl3s[0].output


@contextmanager
def _open_mode_ports(in_port: str | None, out_port: str | None) -> Iterator[slots.Ask]:
    """Open the XL 3's ports for Custom Modes, and yield a function that sends a request and returns the reply."""
    timer = Timer()
    with closing(Ports(timer)) as ports:
        input, output = _find_mode_ports(ports, in_port, out_port)
        with closing(open_controller(ports, input, output)) as hardware:

            def ask(message: bytes, start: bytes, may_repeat: bool = True) -> bytes:
                tries = MAX_REQUEST_TRIES if may_repeat else 1
                reply = exchange(
                    hardware, timer, message, lambda reply: reply.startswith(start), slots.REPLY_TIMEOUT, tries
                )
                if reply is None:
                    raise TimeoutError(f"no answer on {input.name!r}; Custom Modes use the MIDI port, not the DAW port")
                return reply

            yield ask
