"""Making way for a new show. What can be checked is checked first, so a typo leaves the earlier show playing."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

from ..connections.opening import confirm, find_named_pair, get_claims, guess_model, open_controller
from ..midi.ports import VIRTUAL_PORT, Claim, Ports
from ..runtime.timing import Timer
from .settings import Settings


class RunningShow(NamedTuple):
    """A show that is running."""

    settings: Settings
    claims: set[Claim]  # the ports that it holds
    close: Callable[[], None]


def close_conflicting_shows(
    settings: Settings, ports: Ports | None, timer: Timer, shows: Sequence[RunningShow]
) -> None:
    held = {claim for show in shows for claim in show.claims}
    exclusive = _check_ports(settings, ports, timer, held) if ports and shows else set()
    for show in shows:
        if _conflicts_with(settings, show.settings, bool(exclusive & show.claims)):
            show.close()


def _check_ports(settings: Settings, ports: Ports, timer: Timer, held: set[Claim]) -> set[Claim]:
    """Try the named ports that no show holds. Return those that the new show cannot share."""
    exclusive: set[Claim] = set()
    if settings.port_spec.names_ports:
        input, output = pair = find_named_pair(ports, settings.in_port, settings.out_port)
        exclusive = get_claims(pair)
        if not exclusive & held:
            with closing(open_controller(ports, input, output)) as hardware:
                expected_model = settings.models[0]
                confirm(hardware, timer, input.name, guess_model(pair, expected_model), expected_model)
    for name, direction, text in settings.named_ports:
        if text == VIRTUAL_PORT:
            ports.check_virtual()
        else:
            port = ports.find(direction, text)
            if (direction, port) not in held:
                (ports.open_input if direction == "input" else ports.open_output)(port).close()
            if port.api == "Windows" or name == "clock_out":
                exclusive.add((direction, port))
    return exclusive


def _conflicts_with(new: Settings, old: Settings, shares_a_port: bool) -> bool:
    """A new show takes over if the two could want the same thing."""
    if new.virtual and not old.virtual:
        return False
    if shares_a_port or _get_virtual_ports(new) & _get_virtual_ports(old):
        return True
    if new.port_spec.names_ports and old.port_spec.names_ports:
        return False
    return None in new.models + old.models or bool(set(new.models) & set(old.models))


def _get_virtual_ports(settings: Settings) -> set[str]:
    """Clock and notes come in on the same one."""
    return {way if way == "input" else name for name, way, text in settings.named_ports if text == VIRTUAL_PORT}
