"""Making way for a new show. What can be checked is checked first, so a typo leaves the earlier show playing."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

from ..connections.opening import claims_of, confirm, expected_on, named_pair, open_controller
from ..midi.ports import VIRTUAL_PORT, Claim, Ports
from ..runtime.timing import Timer
from .settings import Settings


class RunningShow(NamedTuple):
    """A show that is running."""

    settings: Settings
    claims: set[Claim]  # the ports that it holds
    close: Callable[[], None]


def make_way(settings: Settings, ports: Ports | None, timer: Timer, shows: Sequence[RunningShow]) -> None:
    held = {claim for show in shows for claim in show.claims}
    exclusive = _check(settings, ports, timer, held) if ports and shows else set()
    for show in shows:
        if _displaces(settings, show.settings, bool(exclusive & show.claims)):
            show.close()


def _check(settings: Settings, ports: Ports, timer: Timer, held: set[Claim]) -> set[Claim]:
    """Try the named ports that no show holds. Return those that the new show cannot share."""
    exclusive: set[Claim] = set()
    if settings.wanted.names_ports:
        input, output = pair = named_pair(ports, settings.in_port, settings.out_port)
        exclusive = claims_of(pair)
        if not exclusive & held:
            with closing(open_controller(ports, input, output)) as hardware:
                wished = settings.models[0]
                confirm(hardware, timer, input.name, expected_on(pair, wished), wished)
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


def _displaces(new: Settings, old: Settings, shares_a_port: bool) -> bool:
    """A new show takes over if the two could want the same thing."""
    if new.virtual and not old.virtual:
        return False
    if shares_a_port or _virtual_ports(new) & _virtual_ports(old):
        return True
    if new.wanted.names_ports and old.wanted.names_ports:
        return False
    return None in new.models + old.models or bool(set(new.models) & set(old.models))


def _virtual_ports(settings: Settings) -> set[str]:
    """Clock and notes come in on the same one."""
    return {way if way == "input" else name for name, way, text in settings.named_ports if text == VIRTUAL_PORT}
