"""The checks that `doctor` makes of one controller: its identity, how well it plays a show, and its experiments."""

import statistics
from contextlib import closing

import numpy as np

from ...art import draw
from ...art.colors import hsv
from ...connections.connection import Connection
from ...connections.opening import IDENTITY_TIMEOUT, exchange, open_controller
from ...devices import identity
from ...devices.catalog import Unit
from ...frame.frame import Frame
from ...midi.ports import Ports
from ...runtime.timing import Timer
from ...show import Show, get_engine
from ...util.wording import make_printable
from .experiments import run_experiments
from .prompter import Prompter

MEASURE_SECONDS = 2.0  # The length of each measurement.
POLL_INTERVAL = 0.02  # Seconds between checks for a new reply to a bitmap.
RATE_FACTORS = (2, 4)  # A model with a screen is also tried at these multiples of its default message rate.
SLOW_SEND_SECONDS = 0.002  # A send that blocks for longer than this could be heard as jitter in MIDI clock.
RGB_FRAME_BYTES = 400  # The rough size of one frame for an RGB Launchpad.


def check_controller(ports: Ports, unit: Unit, prompter: Prompter) -> bool:
    """Test a controller, print the results, and return whether it is healthy."""
    print(make_printable(f"\n{unit.model.name} on {unit.input.name!r}"))
    try:
        _report_identity(ports, unit)
        if prompter.is_interactive:
            print("  Watch it now.", flush=True)
        fps = 30 * RATE_FACTORS[-1] if unit.model.surface.has_screen else 60
        with Show(unit.model.id, in_port=unit.input.name, out_port=unit.output.name, fps=fps) as show:
            is_healthy = _play_test_picture(show, get_engine(show).connections[0], prompter)
        if is_healthy:
            run_experiments(ports, unit, prompter)
            if prompter.ask("Is it dark now, or back in its own mode?") == "no":
                print("  - Replug it, and please report this.")
        return is_healthy
    except (ValueError, OSError) as error:
        print(make_printable(f"  Failed: {error}"))
        return False


def _report_identity(ports: Ports, unit: Unit) -> None:
    timer = Timer()
    send_times = []
    with closing(open_controller(ports, unit.input, unit.output)) as hardware:
        reply = exchange(hardware, timer, identity.INQUIRY, identity.parse, IDENTITY_TIMEOUT)
        for _ in range(5):
            began = timer.now()
            hardware.output.send([identity.INQUIRY])
            send_times.append(timer.now() - began)
            timer.sleep(0.01)
    found = identity.parse(reply) if reply else None
    if reply and found:
        print(f"  Identity: {reply.hex(' ').upper()}\n  Firmware bytes: {found.version.hex(' ').upper()}")
    else:
        advice = "replug it, and close other programs that use it" if unit.model.identities else "none is known for it"
        print(f"  Identity: no reply; {advice}. Without one, a stall or a restart may go unnoticed")
    print(f"  A short SysEx takes {statistics.median(send_times) * 1000:.2f} ms to send")


def _draw_test_picture(f: Frame) -> None:
    f.leds[:] = hsv(f.x + f.t / 2)
    draw.rect(f.screen, 0, 0, 128, 64, fill=False)
    draw.text(f.screen, f"{f.t:.2f}", size=24)


def _play_test_picture(show: Show, connection: Connection, prompter: Prompter) -> bool:
    """Play the test picture, print the results, and return whether the controller kept up."""
    # Render the digits in advance, so that the time it takes is not measured.
    draw.text(np.zeros((1, 1), np.float32), "0123456789.", size=24)
    show.play(_draw_test_picture)
    delays = _collect_reply_delays(show, connection)
    stats = show.stats
    print(f"  Test picture: {stats.fps:.1f} frames/s drawn, {stats.led_fps:.1f} sent, {stats.messages:,} messages")
    problem = _find_problem(show, connection, delays)
    if problem:
        print(make_printable(f"  Failed: {problem}"))
        return False
    _report_long_sends(connection)
    if connection.model.identities:
        verb = "answers" if connection.outbox.heartbeat.has_answered else "does not answer"
        print(f"  It {verb} while it shows a picture")
    screen = ", with a frame and a number on the screen" if connection.model.surface.has_screen else ""
    if prompter.ask(f"Do colours move over it, whole and with no flicker{screen}?") == "no":
        print("  - Try a lower --rate or --fps, turn off any DAW's script for it, and please report this.")
    if delays:
        print(f"  Firmware: {show.device.firmware()}; mode: {show.device.mode}")
        print(f"  Bitmap reply: {connection.driver.get_last_bitmap_reply()[0].hex(' ').upper()}")
        _report_rates(show, connection)
    return True


def _collect_reply_delays(show: Show, connection: Connection) -> list[float]:
    """Let the show play, and return the milliseconds that the reply to each bitmap took."""
    driver = connection.driver
    delays = {}  # Keyed by the count of acknowledged bitmaps, so that no reply is counted twice.
    count_before = driver.count_acknowledged_bitmaps()
    for _ in range(round(MEASURE_SECONDS / POLL_INTERVAL)):
        show.wait(POLL_INTERVAL)
        if driver.count_acknowledged_bitmaps() > count_before:
            delays[driver.count_acknowledged_bitmaps()] = driver.get_last_bitmap_reply()[1] * 1000
    return list(delays.values())


def _find_problem(show: Show, connection: Connection, delays: list[float]) -> str:
    """Return what went wrong while the test picture played, or an empty string."""
    heartbeat = connection.outbox.heartbeat
    if show.errors:
        return f"this computer could not draw the test picture, which is no fault of the controller: {show.errors[0]}"
    if not connection.hardware:
        return "it was disconnected during the test; try another cable"
    if heartbeat.is_silent or (heartbeat.has_answered and heartbeat.total_misses > 1):
        return "it stalled during the test; try a port on the computer itself, and a lower --rate"
    if connection.driver.is_paused:
        return "it stayed in a Custom Mode; choose a DAW mode with its Mode button"
    if connection.model.surface.has_screen and not delays:
        return "no bitmap was acknowledged; update the firmware with Novation Components, and close the DAW"
    return ""


def _report_long_sends(connection: Connection) -> None:
    """Print for how long sending a whole picture blocks, if it blocks at all."""
    size = connection.driver.bitmap_message_size or RGB_FRAME_BYTES
    seconds = size * connection.hardware.output.seconds_per_byte if connection.hardware else 0
    if seconds:
        print(f"  A SysEx of {size:,} bytes takes {seconds * 1000:.2f} ms to send")
    if seconds > SLOW_SEND_SECONDS:
        print("  - That blocks Python. With --clock-out, long messages go between the pulses, so fewer fit.")


def _report_rates(show: Show, connection: Connection) -> None:
    """Print how the controller copes with LED messages between bitmaps, at rising rates, until one is too fast."""
    heartbeat = connection.outbox.heartbeat
    for factor in (1, *RATE_FACTORS):
        show.device.rate = factor * connection.model.rate
        messages_before = show.stats.messages
        misses_before = heartbeat.total_misses
        delays = _collect_reply_delays(show, connection)
        message_rate = (show.stats.messages - messages_before) / MEASURE_SECONDS
        picture_rate = len(delays) / MEASURE_SECONDS
        missed = heartbeat.total_misses - misses_before
        replies = f"median {statistics.median(delays):.1f} ms, longest {max(delays):.1f} ms" if delays else "none"
        print(
            f"  At --rate {show.device.rate:g}: {message_rate:,.0f} messages/s and {picture_rate:.1f} pictures/s; "
            f"replies: {replies}; {missed} late answers"
        )
        if missed or not delays:
            break
    show.device.rate = connection.model.rate
