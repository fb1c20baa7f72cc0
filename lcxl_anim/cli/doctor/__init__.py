"""The `doctor` command, which prints diagnostics for a bug report. It never asks a device for its serial number."""

import platform
import sys
from contextlib import closing
from importlib import metadata

import click

from ...devices import catalog
from ...midi.ports import Ports
from ...runtime.timing import Timer
from ...util.wording import make_printable
from ..lists import describe_audio_inputs
from .controller import check_controller
from .prompter import Prompter
from .sources import report_audio, report_link
from .system import report_system
from .wiring import show_wiring

_NO_CONTROLLER_ADVICE = """No controller found.
  - Try another USB cable (some only carry power), and a port on the computer itself.
  - If it is listed above but is not recognised, pass --device, --in-port and --out-port to 'run'.
  - Without one, shows run on an emulator."""


@click.command()
@click.option("--link", is_flag=True, help="Join Ableton Link for a moment, and count its peers.")
@click.option("--audio", metavar="TEXT", help="Listen to this sound input for a moment.")
@click.option("--device", metavar="ID", help="Show how this strip or matrix is wired.")
def doctor(link: bool, audio: str | None, device: str | None) -> None:
    """Check the MIDI system and each controller. Say what to do about anything that fails."""
    print(f"lcxl-anim {metadata.version('lcxl-anim')}, Python {platform.python_version()}, {platform.platform()}")
    prompter = Prompter()
    if device:
        sys.exit(0 if show_wiring(device, prompter) else 1)
    with closing(Ports(Timer())) as ports:
        units = catalog.find_units(ports.scan("input"), ports.scan("output"))
        report_system(ports, units)
        passed = [check_controller(ports, unit, prompter) for unit in units]
        if not units and ports.unavailable_reason:
            print("\nNo controller can be found until that is fixed.")
        elif not units:
            print(f"\n{_NO_CONTROLLER_ADVICE}")
    print(make_printable(f"\nSound inputs: {describe_audio_inputs()}"))
    if audio:
        passed.append(report_audio(audio, Timer()))
    if link:
        passed.append(report_link(Timer()))
    if not (audio or link):
        print("To listen to one, add --audio NAME. To look for Ableton Link's peers, add --link.")
    if prompter.unasked_count:
        print(
            f"\nOnly you can answer {prompter.unasked_count} more questions. "
            "Run this in a terminal, unpiped, to be asked them."
        )
    if not all(passed):
        sys.exit(1)
