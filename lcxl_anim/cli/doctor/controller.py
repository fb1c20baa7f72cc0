"""One controller: who it is, how it takes a show, and the open questions about its model."""

import statistics
from contextlib import closing

import numpy as np

from ...art import draw
from ...art.colors import hsv
from ...connections.connection import Connection
from ...connections.opening import IDENTITY_WAIT, exchange, open_controller
from ...devices import identity
from ...devices.catalog import Unit
from ...frame.frame import Frame
from ...midi.ports import Ports
from ...runtime.timing import Timer
from ...show import Show, get_engine
from ...util.wording import make_printable
from .experiments import run_experiments
from .prompter import Prompter

MEASURE_SECONDS = 2.0  # of each measurement
RATE_FACTORS = (2, 4)  # times the model's own rate, at which a screen's LEDs are tried too
SLOW_SEND = 0.002  # seconds, from which it could be heard in a clock


def check_controller(ports: Ports, unit: Unit, prompter: Prompter) -> bool:
    """Return whether it is healthy."""
    print(make_printable(f"\n{unit.model.name} on {unit.input.name!r}"))
    try:
        _report_identity(ports, unit)
        if prompter.is_interactive:
            print("  Watch it now.", flush=True)
        fps = 30 * RATE_FACTORS[-1] if unit.model.surface.has_screen else 60
        with Show(unit.model.id, in_port=unit.input.name, out_port=unit.output.name, fps=fps) as show:
            is_healthy = _measure(show, get_engine(show).connections[0], prompter)
        if is_healthy:
            run_experiments(ports, unit, prompter)
            if prompter.ask("Is it dark now, or back in its own mode?") == "no":
                print("  - Replug it, and please report this.")
        return is_healthy
    except (ValueError, OSError) as error:
        print(make_printable(f"  Failed: {error}"))
        return False


def _report_identity(ports: Ports, unit: Unit) -> None:
    timer, times = Timer(), []
    with closing(open_controller(ports, unit.input, unit.output)) as hardware:
        reply = exchange(hardware, timer, identity.INQUIRY, identity.parse, IDENTITY_WAIT)
        for _ in range(5):
            began = timer.now()
            hardware.output.send([identity.INQUIRY])
            times.append(timer.now() - began)
            timer.sleep(0.01)
    if reply and (found := identity.parse(reply)):
        print(f"  Identity: {reply.hex(' ').upper()}\n  Firmware bytes: {found.version.hex(' ').upper()}")
    else:
        advice = "replug it, and close other programs that use it" if unit.model.identities else "none is known for it"
        print(f"  Identity: no reply; {advice}. Without one, a stall or a restart may go unnoticed")
    print(f"  A short SysEx takes {statistics.median(times) * 1000:.2f} ms to send")


def _draw_test_picture(f: Frame) -> None:
    f.leds[:] = hsv(f.x + f.t / 2)
    draw.rect(f.screen, 0, 0, 128, 64, fill=False)
    draw.text(f.screen, f"{f.t:.2f}", size=24)


def _measure(show: Show, connection: Connection, prompter: Prompter) -> bool:
    draw.text(np.zeros((1, 1), np.float32), "0123456789.", size=24)  # making the letters is no part of the measure
    show.play(_draw_test_picture)
    delays, stats = _collect_reply_delays(show, connection), show.stats
    print(f"  Test picture: {stats.fps:.1f} frames/s drawn, {stats.led_fps:.1f} sent, {stats.messages:,} messages")
    if trouble := _find_problem(show, connection, delays):
        print(make_printable(f"  Failed: {trouble}"))
        return False
    _report_long_sends(connection)
    if connection.model.identities:
        print(
            f"  It {'answers' if connection.outbox.heartbeat.answers else 'does not answer'} while it shows a picture"
        )
    screen = ", with a frame and a number on the screen" * connection.model.surface.has_screen
    if prompter.ask(f"Do colours move over it, whole and with no flicker{screen}?") == "no":
        print("  - Try a lower --rate or --fps, turn off any DAW's script for it, and please report this.")
    if delays:
        print(f"  Firmware: {show.device.firmware()}; mode: {show.device.mode}")
        print(f"  Bitmap reply: {connection.driver.last_picture_reply()[0].hex(' ').upper()}")
        _report_rates(show, connection)
    return True


def _collect_reply_delays(show: Show, connection: Connection) -> list[float]:
    """Let it play. Return the milliseconds that each bitmap's reply took."""
    driver, delays = connection.driver, {}
    before = driver.pictures()
    for _ in range(round(MEASURE_SECONDS / 0.02)):
        show.wait(0.02)
        if driver.pictures() > before:
            delays[driver.pictures()] = driver.last_picture_reply()[1] * 1000
    return list(delays.values())


def _find_problem(show: Show, connection: Connection, delays: list[float]) -> str:
    heartbeat = connection.outbox.heartbeat
    if show.errors:
        return f"this computer could not draw the test picture, which is no fault of the controller: {show.errors[0]}"
    if not connection.hardware:
        return "it went away during the test; try another cable"
    if heartbeat.is_silent or (heartbeat.answers and heartbeat.all_misses > 1):
        return "it stalled during the test; try a port on the computer itself, and a lower --rate"
    if connection.driver.paused:
        return "it stayed in a Custom Mode; choose a DAW mode with its Mode button"
    if connection.model.surface.has_screen and not delays:
        return "no bitmap was acknowledged; update the firmware with Novation Components, and close the DAW"
    return ""


def _report_long_sends(connection: Connection) -> None:
    size = connection.driver.picture_size or 400  # about a frame of an RGB Launchpad
    if connection.hardware and (seconds := size * connection.hardware.output.seconds_a_byte):
        print(f"  A SysEx of {size:,} bytes takes {seconds * 1000:.2f} ms to send")
        if seconds > SLOW_SEND:
            print("  - Python waits meanwhile. With --clock-out, long messages go between the pulses, so fewer fit.")


def _report_rates(show: Show, connection: Connection) -> None:
    """How fast it takes LEDs beside bitmaps. It stops at the first rate that is too much."""
    heartbeat = connection.outbox.heartbeat
    for factor in (1, *RATE_FACTORS):
        show.device.rate = factor * connection.model.rate
        messages, misses = show.stats.messages, heartbeat.all_misses
        delays = _collect_reply_delays(show, connection)
        sent, missed = (show.stats.messages - messages) / MEASURE_SECONDS, heartbeat.all_misses - misses
        replies = f"median {statistics.median(delays):.1f} ms, longest {max(delays):.1f} ms" if delays else "none"
        print(
            f"  At --rate {show.device.rate:g}: {sent:,.0f} messages/s and {len(delays) / MEASURE_SECONDS:.1f} pictures/s; "
            f"replies: {replies}; {missed} late answers"
        )
        if missed or not delays:
            break
    show.device.rate = connection.model.rate
