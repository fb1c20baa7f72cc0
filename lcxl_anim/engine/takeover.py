"""Closing the running shows that conflict with a new one."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

from ..connections.opening import find_named_pair, get_claims, guess_model, identify_model, open_controller
from ..midi.ports import VIRTUAL_PORT, Claim, Ports
from ..runtime.timing import Timer
from .settings import Settings


class RunningShow(NamedTuple):
    """What a new show needs to know about one that is already running."""

    settings: Settings
    claims: set[Claim]  # The ports that it holds.
    close: Callable[[], None]


def close_conflicting_shows(
    settings: Settings, ports: Ports | None, timer: Timer, shows: Sequence[RunningShow]
) -> None:
    """Close the shows that conflict with new settings. The ports are checked first, so a typo leaves them playing."""
    held = {claim for show in shows for claim in show.claims}
    exclusive = _check_ports(settings, ports, timer, held) if ports and shows else set()
    for show in shows:
        needs_its_port = bool(exclusive & show.claims)
        if _conflicts_with(settings, show.settings, needs_its_port):
            show.close()


def _check_ports(settings: Settings, ports: Ports, timer: Timer, held: set[Claim]) -> set[Claim]:
    """Try to open each named port that no show holds. Return the ports that the new show cannot share."""
    exclusive: set[Claim] = set()
    if settings.port_spec.has_named_ports:
        exclusive = _check_controller_ports(settings, ports, timer, held)
    for name, direction, text in settings.named_ports:
        if text == VIRTUAL_PORT:
            ports.check_virtual()
            continue
        port = ports.find(direction, text)
        if (direction, port) not in held:
            open_port = ports.open_input if direction == "input" else ports.open_output
            open_port(port).close()
        if port.api == "Windows" or name == "clock_out":
            exclusive.add((direction, port))
    return exclusive


def _check_controller_ports(settings: Settings, ports: Ports, timer: Timer, held: set[Claim]) -> set[Claim]:
    """Confirm the controller on `in_port` and `out_port`, unless a show holds it. Return its ports."""
    pair = find_named_pair(ports, settings.in_port, settings.out_port)
    claims = get_claims(pair)
    if not claims & held:
        input, output = pair
        expected_model = settings.midi_models[0]
        with closing(open_controller(ports, input, output)) as hardware:
            identify_model(hardware, timer, input.name, guess_model(pair, expected_model), expected_model)
    return claims


def _conflicts_with(new: Settings, old: Settings, needs_its_port: bool) -> bool:
    """Return whether two shows could want the same port or controller. A virtual show never closes a real one."""
    if new.virtual and not old.virtual:
        return False
    if needs_its_port or _get_virtual_ports(new) & _get_virtual_ports(old):
        return True
    if new.port_spec.has_named_ports and old.port_spec.has_named_ports:
        return False
    if None in new.models or None in old.models:  # One of them takes any model.
        return True
    return bool({each and each.destination for each in new.models} & {each and each.destination for each in old.models})


def _get_virtual_ports(settings: Settings) -> set[str]:
    """Return a key for each virtual port that a show makes. Clock and notes come in on the same one."""
    return {
        "input" if direction == "input" else name
        for name, direction, text in settings.named_ports
        if text == VIRTUAL_PORT
    }
