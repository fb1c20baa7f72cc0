"""Finding and opening a controller's ports, and identifying its model."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import NamedTuple

from ..devices import catalog, identity
from ..devices.model import Model
from ..midi.handles import Input, Output
from ..midi.ports import Claim, Port, Ports
from ..runtime.timing import Timer
from ..util.wording import format_list

IDENTITY_TIMEOUT = 0.3  # The seconds to wait for an identity reply, over all the tries.
# How many times a request is sent if it is safe to repeat. The first message after opening a port may be lost.
MAX_REQUEST_TRIES = 3
PortPair = tuple[Port, Port]  # An input and an output.


class ControllerPorts(NamedTuple):
    """A controller's open input and output."""

    input: Input
    output: Output

    @property
    def is_reachable(self) -> bool:
        return True  # Ports that have gone are closed, and the heartbeat notices a controller that does not answer.

    @property
    def is_broken(self) -> bool:
        return self.input.is_broken or self.output.is_broken

    def mark_broken(self) -> None:
        self.input.mark_broken()
        self.output.mark_broken()

    def close(self) -> None:
        # Closing the output waits until the device has echoed the last message. On Windows, closing the input while
        # such an echo arrives can hang the process.
        self.output.close()
        self.input.close()


class Identification(NamedTuple):
    model: Model
    has_answered: bool


def get_claims(pair: PortPair) -> set[Claim]:
    return {("input", pair[0]), ("output", pair[1])}


def find_named_pair(
    ports: Ports, in_text: str | None, out_text: str | None, previous: PortPair | None = None, role: str | None = None
) -> PortPair:
    """Return the ports that the user has named.

    If only one is named, the other is its partner on the same controller, or else the port that matches the same text.
    `previous` is the pair that was found before an unplugging. `role` is a pattern for the names of the ports, if they
    are not the ones that a show uses.
    """
    old_input, old_output = previous or (None, None)
    input = ports.find("input", in_text, old_input) if in_text else None
    output = ports.find("output", out_text, old_output) if out_text else None
    for unit in catalog.find_units(ports.scan("input"), ports.scan("output"), role):
        if input == unit.input or output == unit.output:
            return input or unit.input, output or unit.output
    text = in_text or out_text or ""
    return input or ports.find("input", text, old_input), output or ports.find("output", text, old_output)


def guess_model(pair: PortPair, requested_model: Model | None) -> Model | None:
    """Return the model to assume for ports that the user has named, in case nothing answers on them."""
    return requested_model or catalog.find_model_by_port(pair[0].name) or catalog.find_model_by_port(pair[1].name)


def open_controller(ports: Ports, input: Port, output: Port) -> ControllerPorts:
    """Open both ports, or neither."""
    with ExitStack() as on_failure:
        output_handle = ports.open_output(output)
        on_failure.callback(output_handle.close)
        hardware = ControllerPorts(ports.open_input(input), output_handle)
        on_failure.pop_all()
    return hardware


def exchange(
    hardware: ControllerPorts,
    timer: Timer,
    message: bytes,
    is_reply: Callable[[bytes], object],
    seconds: float,
    tries: int = MAX_REQUEST_TRIES,
) -> bytes | None:
    """Send a message and return its reply, or None. Other input is discarded. The tries share the `seconds`."""
    hardware.input.read()  # Discard any reply to an earlier message.
    for _ in range(tries):
        hardware.output.send([message])
        deadline = timer.now() + seconds / tries
        while timer.now() < deadline:
            for reply, _ in hardware.input.read():
                if is_reply(reply):
                    return reply
            timer.sleep(0.002)
    return None


def identify_model(
    hardware: ControllerPorts, timer: Timer, name: str, likely_model: Model | None, requested_model: Model | None
) -> Identification:
    """Identify the model that answers on some ports, or assume `likely_model` if none does.

    Raise `ValueError` if the model is unknown, is in its bootloader, or is not the one that the user has requested.
    """
    if likely_model and not likely_model.identities:
        return Identification(likely_model, has_answered=False)
    reply = exchange(hardware, timer, identity.INQUIRY, identity.parse, IDENTITY_TIMEOUT)
    reported = identity.parse(reply or b"")
    if reported and reported.is_bootloader:
        raise ValueError(f"{name!r} is in its bootloader; unplug it, and plug it in with no button held")
    reported_model = catalog.find_model_by_identity(reported) if reported else None
    model = reported_model or likely_model
    if not model:
        raise ValueError(
            f"cannot tell which controller {name!r} is; name the device: one of {format_list(catalog.MODELS)}"
        )
    if requested_model not in (None, model):
        raise ValueError(f"{name!r} answers as a {model.name} ({model.id}), not as the device asked for")
    return Identification(model, has_answered=bool(reported))
