"""Opening a controller's ports, and asking it who it is."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import NamedTuple

from ..devices import catalog, identity
from ..devices.model import Model
from ..midi.handles import Input, Output
from ..midi.ports import Claim, Port, Ports
from ..runtime.timing import Timer
from ..util.wording import format_list

IDENTITY_WAIT = 0.3
TRIES = 3  # of a request that only reads: the first message after opening a port may be lost
PortPair = tuple[Port, Port]  # an input and an output


class ControllerPorts(NamedTuple):
    input: Input
    output: Output

    @property
    def is_broken(self) -> bool:
        return self.input.is_broken or self.output.is_broken

    def mark_broken(self) -> None:
        self.input.mark_broken()
        self.output.mark_broken()

    def close(self) -> None:
        self.output.close()  # first, as it waits for any echo of the last message
        self.input.close()


class Identification(NamedTuple):
    model: Model
    has_answered: bool


def get_claims(pair: PortPair) -> set[Claim]:
    return {("input", pair[0]), ("output", pair[1])}


def find_named_pair(
    ports: Ports, in_text: str | None, out_text: str | None, was: PortPair | None = None, role: str | None = None
) -> PortPair:
    """The ports that the user has named. If only one is, the other is its partner, or else has the same name."""
    old_input, old_output = was or (None, None)
    input = ports.find("input", in_text, old_input) if in_text else None
    output = ports.find("output", out_text, old_output) if out_text else None
    for unit in catalog.find_units(ports.scan("input"), ports.scan("output"), role):
        if input == unit.input or output == unit.output:
            return input or unit.input, output or unit.output
    text = in_text or out_text or ""
    return input or ports.find("input", text, old_input), output or ports.find("output", text, old_output)


def guess_model(pair: PortPair, expected_model: Model | None) -> Model | None:
    """The model to take named ports for, if nothing answers on them."""
    return expected_model or catalog.find_model_by_port(pair[0].name) or catalog.find_model_by_port(pair[1].name)


def open_controller(ports: Ports, input: Port, output: Port) -> ControllerPorts:
    with ExitStack() as on_failure:
        sending = ports.open_output(output)
        on_failure.callback(sending.close)
        hardware = ControllerPorts(ports.open_input(input), sending)
        on_failure.pop_all()
    return hardware


def exchange(
    hardware: ControllerPorts,
    timer: Timer,
    message: bytes,
    is_reply: Callable[[bytes], object],
    seconds: float,
    tries: int = TRIES,
) -> bytes | None:
    """Send a message, and wait for the reply to it among whatever else comes. The tries share the `seconds`."""
    hardware.input.read()  # an old reply is no answer
    for _ in range(tries):
        hardware.output.send([message])
        deadline = timer.now() + seconds / tries
        while timer.now() < deadline:
            for reply, _ in hardware.input.read():
                if is_reply(reply):
                    return reply
            timer.sleep(0.002)
    return None


def confirm(
    hardware: ControllerPorts, timer: Timer, name: str, expected: Model | None, expected_model: Model | None
) -> Identification:
    """The model that answers on a port, or the expected one if nothing does. It must be the one wished for, if any."""
    if expected and not expected.identities:
        return Identification(expected, False)
    found = identity.parse(exchange(hardware, timer, identity.INQUIRY, identity.parse, IDENTITY_WAIT) or b"")
    if found and found.is_bootloader:
        raise ValueError(f"{name!r} is in its bootloader; unplug it, and plug it in with no button held")
    model = (found and catalog.find_model_by_identity(found)) or expected
    if not model:
        raise ValueError(
            f"cannot tell which controller {name!r} is; name the device: one of {format_list(catalog.MODELS)}"
        )
    if expected_model not in (None, model):
        raise ValueError(f"{name!r} answers as a {model.name} ({model.id}), not as the device asked for")
    return Identification(model, bool(found))
