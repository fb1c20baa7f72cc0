"""Opening a controller's ports, and asking it who it is."""

from collections.abc import Callable
from contextlib import ExitStack

from .. import checks
from ..devices import catalog, identity
from ..devices.model import Model
from ..midi.ports import Claim, Port, Ports
from ..runtime.timing import Timer
from .connection import ControllerPorts

IDENTITY_WAIT = 0.3
Pair = tuple[Port, Port]  # an input and an output


def claims_of(pair: Pair) -> set[Claim]:
    return {("input", pair[0]), ("output", pair[1])}


def named_pair(
    ports: Ports, in_text: str | None, out_text: str | None, again: bool = False, role: str | None = None
) -> Pair:
    """The ports that the user has named. If only one is, the other is its partner, or else has the same name."""
    input = ports.find("input", in_text, again) if in_text else None
    output = ports.find("output", out_text, again) if out_text else None
    for unit in catalog.units(ports.scan("input"), ports.scan("output"), role):
        if input == unit.input or output == unit.output:
            return input or unit.input, output or unit.output
    text = in_text or out_text or ""
    return input or ports.find("input", text, again), output or ports.find("output", text, again)


def open_controller(ports: Ports, input: Port, output: Port) -> ControllerPorts:
    with ExitStack() as on_failure:
        sending = ports.open_output(output)
        on_failure.callback(sending.close)
        hardware = ControllerPorts(ports.open_input(input), sending)
        on_failure.pop_all()
    return hardware


def exchange(
    hardware: ControllerPorts, timer: Timer, message: bytes, is_reply: Callable[[bytes], object], seconds: float
) -> bytes | None:
    """Send a message, and wait for the reply to it among whatever else comes."""
    hardware.output.send([message])
    deadline = timer.now() + seconds
    while timer.now() < deadline:
        for reply, _ in hardware.input.read():
            if is_reply(reply):
                return reply
        timer.sleep(0.002)
    return None


def confirm(hardware: ControllerPorts, timer: Timer, name: str, expected: Model | None, wished: Model | None) -> Model:
    """The model that answers on a port, or the expected one if nothing does. It must be the one wished for, if any."""
    if expected and not expected.identities:
        return expected
    found = identity.parse(exchange(hardware, timer, identity.INQUIRY, identity.parse, IDENTITY_WAIT) or b"")
    if found and found.is_bootloader:
        raise ValueError(f"{name!r} is in its bootloader; unplug it, and plug it in with no button held")
    model = (found and catalog.model_answering(found)) or expected
    if not model:
        raise ValueError(
            f"cannot tell which controller {name!r} is; name the device: one of {checks.listed(catalog.MODELS)}"
        )
    if wished not in (None, model):
        raise ValueError(f"{name!r} answers as a {model.name} ({model.id}), not as the device asked for")
    return model
