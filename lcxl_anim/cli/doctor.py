"""`doctor`: a report to paste into a bug report. It never asks a device for its serial number."""

import platform
import re
import statistics
from contextlib import closing
from importlib import metadata

import typer

from .. import checks
from ..art import draw
from ..art.colors import hsv
from ..connections.opening import IDENTITY_WAIT, exchange, open_controller
from ..devices import catalog, identity
from ..devices.catalog import Unit
from ..devices.xl3.protocol import CUSTOM_MODE_PORT
from ..frame import Frame
from ..midi.ports import Ports
from ..runtime.timing import Timer
from ..show import Show, engine_of
from .lists import print_table

_PACKAGES = {"rtmidi": "python-rtmidi", "supriya_midi": "supriya-midi"}
_API_ADVICE = {
    "ALSA": "load its sequencer with 'sudo modprobe snd-seq'; a container has none unless it is given /dev/snd",
    "JACK": "this matters only if you use JACK: start its server first",
}
_NONE_FOUND = """No controller found.
  - Try another USB cable (some only carry power), and a port on the computer itself.
  - If it is listed above under a name that we do not know, give --device, --in-port and --out-port.
  - Without one, shows run on an emulator."""
_BY_EYE = """Only you can see these, so please add them to a report:
  - Was the test picture a moving rainbow, whole and steady, and did the screen show a frame and a number?
  - Is the controller now dark, and back in its own mode?"""
SECONDS = 2.0  # of each measurement


def doctor() -> None:
    """Check the MIDI system and each controller, and say what to do about what fails."""
    print(f"lcxl-anim {metadata.version('lcxl-anim')}, Python {platform.python_version()}, {platform.platform()}")
    with closing(Ports(Timer())) as ports:
        _report_system(ports)
        units = catalog.units(ports.scan("input"), ports.scan("output"))
        healthy = [_examine(ports, unit) for unit in units]
    print(f"\n{_BY_EYE}" if any(healthy) else "" if units else f"\n{_NONE_FOUND}")
    if not all(healthy):
        raise typer.Exit(1)


def _report_system(ports: Ports) -> None:
    if ports.binding is None:
        print("Binding: none. Install python-rtmidi, or from Python 3.13 supriya-midi; on Linux it needs libasound2.")
        return
    package = _PACKAGES[ports.binding.__name__]
    print(f"Binding: {package} {ports.binding.__version__}")
    for api in ports.apis:
        print(f"{api}: works")
    for api, reason in ports.failures.items():
        print(checks.printable(f"{api}: not available ({reason})\n  - {_API_ADVICE.get(api, 'restart the computer')}"))
    found = [(side, port) for side in ("input", "output") for port in ports.scan(side)]
    print("\nPorts:" if found else "\nPorts: none")
    print_table([f"  {port.api}", side, port.name, _role(port.name)] for side, port in found)


def _role(name: str) -> str:
    model = catalog.model_of(name)
    if model is None:
        return "not a controller that we know"
    if catalog.is_used(name):
        return f"{model.name}: the port for shows"
    is_for_modes = model.surface.has_screen and re.search(CUSTOM_MODE_PORT, name, re.I)
    return f"{model.name}: {'the port for Custom Modes' if is_for_modes else 'not used'}"


def _examine(ports: Ports, unit: Unit) -> bool:
    print(checks.printable(f"\n{unit.model.name} on {unit.input.name!r}"))
    try:
        _report_identity(ports, unit)
        with Show(unit.model.id, in_port=unit.input.name, out_port=unit.output.name) as show:
            return _measure(show)
    except (ValueError, OSError) as error:
        print(checks.printable(f"  Failed: {error}"))
        return False


def _report_identity(ports: Ports, unit: Unit) -> None:
    with closing(open_controller(ports, unit.input, unit.output)) as hardware:
        reply = exchange(hardware, Timer(), identity.INQUIRY, identity.parse, IDENTITY_WAIT)
    if reply and (found := identity.parse(reply)):
        print(f"  Identity: {reply.hex(' ').upper()}\n  Firmware bytes: {found.version.hex(' ').upper()}")
    else:
        advice = "replug it, and close other programs that use it" if unit.model.identities else "none is known for it"
        print(f"  Identity: no reply; {advice}")


def _measure(show: Show) -> bool:
    has_screen = engine_of(show).renderers[0].connection.model.surface.has_screen

    def test_picture(f: Frame) -> None:
        f.leds[:] = hsv(f.x + f.t / 2)
        draw.rect(f.screen, 0, 0, 128, 64, fill=False)
        draw.text(f.screen, f"{f.t:.2f}", size=24)

    show.play(test_picture)
    driver, delays = engine_of(show).renderers[0].connection.driver, {}
    for _ in range(round(SECONDS / 0.02)):
        show.wait(0.02)
        if has_screen and driver.pictures():
            delays[driver.pictures()] = driver.screen.reply_delay * 1000  # type: ignore[attr-defined]
    stats = show.stats
    print(f"  Test picture: {stats.fps:.1f} frames/s drawn, {stats.led_fps:.1f} sent, {stats.messages:,} messages")
    if not show.device.connected:
        print("  Failed: it went away during the test; try another cable")
        return False
    if not has_screen:
        return True
    if not delays:
        print("  Failed: no bitmap was acknowledged; update the firmware with Novation Components, and close the DAW")
        return False
    print(f"  Firmware: {show.device.firmware()}; mode: {show.device.mode}")
    print(f"  Bitmap reply: {driver.screen.reply.hex(' ').upper()}")  # type: ignore[attr-defined]
    print(
        f"  Reply delay, with the LEDs at full rate: median {statistics.median(delays.values()):.1f} ms, "
        f"longest {max(delays.values()):.1f} ms; the screen ran at {stats.screen_fps:.1f} frames/s"
    )
    return True
