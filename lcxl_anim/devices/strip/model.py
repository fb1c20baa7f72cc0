"""The model of one strip, which is made from its device id, such as "ddp://wled.local/32x8,serpentine"."""

import ipaddress
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...art.palette import GAMMA
from ...util import validate
from ...util.wording import format_list, suggest
from ..model import Model
from ..surface import Surface

MAX_PIXELS = 16_384
DMX_CHANNELS = 512  # In one universe.
DMX_FPS = 44  # A DMX line carries no more full frames a second than this.
MAX_PIXEL_CHANNELS = 64
OTHER_PROTOCOL_NAMES = {"wled": "ddp", "e131": "sacn", "e1.31": "sacn", "art-net": "artnet"}
SWITCHES = ("serpentine", "columns")
OPTIONS = (*SWITCHES, "order", "gamma", "universe", "address")
_ID_PATTERN = re.compile(r"(?P<host>[^/:]*)(?::(?P<port>[^/]*))?(?:/(?P<size>[^,]*)(?P<options>,.*)?)?", re.S)
_HOST_PATTERN = re.compile(r"(?=.{1,253}$)([\w-]{1,63}\.)*[\w-]{1,63}\.?", re.ASCII)


class Protocol(NamedTuple):
    """What differs between the three protocols, apart from their packets."""

    name: str
    port: int
    universes: range | None  # None if it has no universes.
    example: str


PROTOCOLS = {
    "ddp": Protocol("DDP", 4048, None, "ddp://wled.local/32x8"),
    "sacn": Protocol("sACN", 5568, range(1, 64_000), "sacn://10.0.0.9/60,universe=2"),
    "artnet": Protocol("Art-Net", 6454, range(32_768), "artnet://10.0.0.9/4,order=frgb00,address=17"),
}


class Segment(NamedTuple):
    """The part of a strip's channels that goes in one universe."""

    universe: int
    offset: int  # Where it starts in that universe, counted from 0.
    start: int  # This and `stop` are indices among the strip's own channels.
    stop: int


@dataclass(frozen=True, kw_only=True, eq=False)
class StripModel(Model):
    """One strip: where it is on the network, and how it is wired."""

    protocol: str  # A key of `PROTOCOLS`.
    host: str
    port: int
    serpentine: bool = False  # True if every second line runs backwards.
    columns: bool = False  # True if the lines are columns, and not rows.
    order: str = "rgb"  # A letter for each channel of a pixel.
    gamma: float = GAMMA
    universe: int = 1
    address: int = 1

    @property
    def destination(self) -> object:
        return self.protocol, self.host.lower(), self.port

    @cached_property
    def wiring(self) -> NDArray[np.intp]:
        """For each pixel along the wire, its index in the grid."""
        lines = np.arange(len(self.surface.leds)).reshape(self.surface.rows, self.surface.cols)
        lines = lines.T.copy() if self.columns else lines
        if self.serpentine:
            lines[1::2] = lines[1::2, ::-1].copy()
        return lines.ravel()

    @cached_property
    def segments(self) -> list[Segment]:
        """How the channels are divided among universes. No pixel is split between two."""
        width = len(self.order)
        total = width * len(self.surface.leds)
        segments: list[Segment] = []
        start = 0
        while start < total:
            offset = 0 if segments else self.address - 1
            stop = min(start + (DMX_CHANNELS - offset) // width * width, total)
            segments.append(Segment(self.universe + len(segments), offset, start, stop))
            start = stop
        return segments

    def check_beside(self, other: Model) -> None:
        if not isinstance(other, StripModel) or other.destination != self.destination:
            return
        if PROTOCOLS[self.protocol].universes is None:
            raise ValueError(f"{other.id} and {self.id} are the same receiver; give it once, with its whole size")
        theirs = {segment.universe: segment for segment in other.segments}
        for mine in self.segments:
            their = theirs.get(mine.universe)
            if their and max(mine.offset, their.offset) < min(
                each.offset + each.stop - each.start for each in (mine, their)
            ):
                raise ValueError(
                    f"{other.id} and {self.id} use the same channels of universe {mine.universe}; "
                    "give one of them another address= or universe="
                )


def is_strip_id(id: str) -> bool:
    return "://" in id


@lru_cache(maxsize=64)  # Models are compared by identity, so an id must always give the same one.
def parse_strip_id(id: str) -> StripModel:
    scheme, _, rest = id.partition("://")
    scheme = scheme.lower()
    try:
        return _parse(id, validate.choice("protocol", scheme, PROTOCOLS), rest)
    except ValueError as error:
        meant = PROTOCOLS.get(OTHER_PROTOCOL_NAMES.get(scheme, scheme), PROTOCOLS["ddp"])
        raise ValueError(f"in the device {id!r:.120}: {error}. For example: {meant.example}") from None


def check_unicast(address: str) -> None:
    """Raise ValueError if an IP address is not that of one receiver."""
    parsed = ipaddress.IPv4Address(address)
    if parsed.is_multicast or parsed.is_unspecified or parsed.is_reserved:  # The broadcast address is a reserved one.
        raise ValueError(f"{address} is not the address of one receiver, and nothing is multicast or broadcast")


def _parse(id: str, scheme: str, rest: str) -> StripModel:
    protocol = PROTOCOLS[scheme]
    match = _ID_PATTERN.fullmatch(rest)
    if not match or not _HOST_PATTERN.fullmatch(match["host"]) or "://" in rest:
        raise ValueError("the host must be a name or an IPv4 address, with nothing before it")
    host = match["host"]
    if re.fullmatch(r"[\d.]+", host):
        check_unicast(host)
    port = (
        protocol.port if match["port"] is None else validate.integer("the port", _to_number(match["port"]), 1, 65_535)
    )
    rows, cols = _parse_size(match["size"] or "")
    options = _parse_options((match["options"] or "").split(",")[1:], protocol)
    kind = f"{cols}x{rows} matrix" if rows > 1 else f"{cols}-pixel strip"
    name = f"{kind} at {host}"
    if place := [f"{option} {options[option]}" for option in ("universe", "address") if option in options]:
        name += f" ({', '.join(place)})"
    model = StripModel(
        id=id,
        name=name,
        surface=Surface.of_pixels(rows, cols),
        max_fps=DMX_FPS if protocol.universes else math.inf,
        is_midi=False,
        protocol=scheme,
        host=host,
        port=port,
        **options,
    )
    if protocol.universes:
        validate.integer("the address of its first pixel", model.address, 1, DMX_CHANNELS + 1 - len(model.order))
        if model.segments[-1].universe not in protocol.universes:
            raise ValueError(f"its pixels go on past the last universe, which is {protocol.universes[-1]:,}")
    elif len(model.order) not in (3, 4):
        raise ValueError("a pixel of DDP has three or four channels, so order takes three or four letters")
    return model


def _parse_size(text: str) -> tuple[int, int]:
    """Return the rows and the columns."""
    match = re.fullmatch(r"(\d{1,9})(?:x(\d{1,9}))?", text.strip().lower().replace("\u00d7", "x"), re.ASCII)
    if not match:
        problem = f"{text!r:.40} is not a size" if text else "the size is missing"
        raise ValueError(
            f"{problem}: write a slash and the number of pixels, as in /60, or the width and height, /32x8"
        )
    rows, cols = int(match[2] or 1), int(match[1])
    if not 1 <= rows * cols <= MAX_PIXELS:
        raise ValueError(f"it has {rows * cols:,} pixels, and a device has from 1 to {MAX_PIXELS:,}")
    return rows, cols


def _parse_options(words: list[str], protocol: Protocol) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for word in filter(None, map(str.strip, words)):
        name, has_value, value = word.lower().partition("=")
        if sorted(name) in (sorted("rgb"), sorted("rgbw")):
            raise ValueError(f"a colour order is written order={name}")
        if name not in OPTIONS:
            raise ValueError(
                f"unknown option {name!r:.40}{suggest(name, OPTIONS)}; the options are {format_list(OPTIONS)}"
            )
        if name in options:
            raise ValueError(f"{name} is given twice")
        if bool(has_value) == (name in SWITCHES):
            raise ValueError(f"{name} takes no value" if has_value else f"{name} needs a value, after an = sign")
        options[name] = name in SWITCHES or _parse_value(name, value, protocol)
    return options


def _parse_value(name: str, value: str, protocol: Protocol) -> object:
    if name == "order":
        return _check_order(value)
    if name == "gamma":
        return validate.number("gamma", _to_number(value), 0.1, 5)
    if protocol.universes is None:
        raise ValueError(f"{name} is for sACN and Art-Net, and DDP has none")
    low, high = (protocol.universes[0], protocol.universes[-1]) if name == "universe" else (1, DMX_CHANNELS)
    return validate.integer(name, _to_number(value), low, high)


def _check_order(order: str) -> str:
    if unknown := re.search("[^rgbwf0]", order):
        letters = "r, g, b, w (white), f (always full) or 0 (always off)"
        raise ValueError(f"order has a letter for each channel of a pixel, which is {letters}, and not {unknown[0]!r}")
    if not re.search("[rgbw]", order) or len(order) > MAX_PIXEL_CHANNELS:
        raise ValueError(f"order takes up to {MAX_PIXEL_CHANNELS} letters, and one of them must be r, g, b or w")
    return order


def _to_number(text: str) -> object:
    """Return the number that some text holds, or else the text."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text
