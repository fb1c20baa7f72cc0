"""A show's settings. Both the arguments of `Show` and the flags of `run` and `live` are made from these."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import Annotated, Any, NamedTuple, get_args

from ..connections.connector import PortSpec
from ..devices.model import Model
from ..devices.surface import MAX_DEVICES
from ..midi.client import Direction
from ..util import validate
from ..util.files import PathLike
from .device_slot import DeviceSpec, parse_device_specs

MAX_LATENCY = 2  # In seconds, positive or negative.
AUDIO_CHOICES = "part of an input's name, 'default', 'system' for what the computer plays, or a sound file"


class SettingInfo(NamedTuple):
    """How a setting is checked, and how it appears as a flag."""

    help: str
    metavar: str | None = None  # The flag's value in the help text. It is None for a switch.
    check: Callable[[str, Any], object] | None = None  # It takes the name and the value, and raises ValueError.
    is_repeatable: bool = False  # True if the flag may be given several times.
    from_flag: Callable[[Any], object] = lambda value: value  # It converts the flag's value to the argument's.


def _check_port(name: str, text: object) -> None:
    if text is not None and not (isinstance(text, str) and text.strip()):
        raise ValueError(f"{name} takes part of a port's name, not {text!r}")


def _is_name(value: object) -> bool:
    """Return whether a value is a string or a path that is not blank."""
    return isinstance(value, str | os.PathLike) and bool(str(value).strip())


def _check_file(name: str, path: object) -> None:
    if path is not None and not _is_name(path):
        raise ValueError(f"{name} takes a file's name, not {path!r}")


def _check_bpm(name: str, bpm: object) -> None:
    validate.tempo(bpm)


def _check_fps(name: str, fps: object) -> None:
    validate.frame_rate(fps)


def _check_latency(name: str, seconds: object) -> None:
    validate.number(f"{name}, in seconds,", seconds, -MAX_LATENCY, MAX_LATENCY)


def _check_rate(name: str, rate: object) -> None:
    if rate is not None:
        validate.message_rate(rate)


def check_wall(name: str, devices_per_row: object) -> None:
    if devices_per_row is not None:
        validate.integer("wall, the number of devices to a row,", devices_per_row, 1, MAX_DEVICES)


def check_sync(name: str, source: object) -> None:
    if source is not None:
        validate.choice(name, source, ("link", "audio"))


def check_audio(name: str, audio: object) -> None:
    if audio is not None and not _is_name(audio):
        raise ValueError(f"{name} takes {AUDIO_CHOICES}, not {audio!r:.60}")


def _convert_latency_flag(milliseconds: float) -> float:
    return validate.number("--latency", milliseconds, -1000 * MAX_LATENCY, 1000 * MAX_LATENCY) / 1000


_make_port_info = partial(SettingInfo, metavar="TEXT", check=_check_port)
_DEVICE = SettingInfo(
    "A model id, or a strip such as ddp://wled.local/60; repeat it for several. "
    "Add :2 for the second of a model, or @90, @180 or @270 if it is rotated.",
    "ID",
    is_repeatable=True,
    from_flag=lambda ids: list(ids) or None,
)
_LATENCY = SettingInfo(
    "Delay the lights, or bring them forward if negative.",
    "MS",
    _check_latency,
    from_flag=_convert_latency_flag,
)
_REMEMBER = SettingInfo("Keep the parameters and their knobs in this JSON file.", "FILE", _check_file)
_RATE = SettingInfo("The most messages a second to each controller.", "N", _check_rate)
_SYNC = SettingInfo("Follow Ableton Link, or the beat of --audio.", "link|audio", check_sync)
_AUDIO = SettingInfo(f"The sound for f.audio: {AUDIO_CHOICES}.", "TEXT", check_audio)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings of one show. They are all checked here, before any port or file is opened."""

    device: Annotated[str | Sequence[str] | None, _DEVICE] = field(default=None, kw_only=False)
    bpm: Annotated[float, SettingInfo("Beats a minute.", "N", _check_bpm)] = 120
    fps: Annotated[float, SettingInfo("Frames a second.", "N", _check_fps)] = 60
    beats_per_bar: Annotated[float, SettingInfo("Beats in a bar.", "N", validate.positive)] = 4
    clock: Annotated[str | None, _make_port_info("Follow MIDI clock on this port; 'virtual' makes one.")] = None
    clock_out: Annotated[str | None, _make_port_info("Send MIDI clock to this port; 'virtual' makes one.")] = None
    latency: Annotated[float, _LATENCY] = 0
    virtual: Annotated[bool, SettingInfo("Emulate the controllers, and use no real one.")] = False
    in_port: Annotated[str | None, _make_port_info("Part of the name of the controller's input port.")] = None
    out_port: Annotated[str | None, _make_port_info("Part of the name of the controller's output port.")] = None
    side_by_side: Annotated[bool, SettingInfo("Several devices share one f.x, and do not mirror.")] = False
    wall: Annotated[int | None, SettingInfo("The devices form one canvas, this many to a row.", "N", check_wall)] = None
    remember: Annotated[PathLike | None, _REMEMBER] = None
    rate: Annotated[float | None, _RATE] = None
    midi_out: Annotated[str | None, _make_port_info("Send notes and CCs to this port; 'virtual' makes one.")] = None
    thru: Annotated[bool, SettingInfo("Pass the knobs, faders and buttons on to --midi-out.")] = False
    midi_in: Annotated[str | None, _make_port_info("Receive notes and CCs on this port; 'virtual' makes one.")] = None
    sync: Annotated[str | None, _SYNC] = None
    start_stop: Annotated[bool, SettingInfo("Share starts and stops with Link's peers.")] = False
    audio: Annotated[PathLike | None, _AUDIO] = None

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            if setting.info.check:
                setting.info.check(name, getattr(self, name))
        self._check_combinations()

    def _check_combinations(self) -> None:
        if self.wall and self.side_by_side:
            raise ValueError("the devices form a wall or stand side by side, not both")
        if self.thru and not self.midi_out:
            raise ValueError("thru needs a port to pass the controls on to: give --midi-out, or Show(midi_out=...)")
        if self.sync and self.clock:
            raise ValueError("a show follows one source: give either --sync (link or audio) or --clock, not both")
        if self.sync == "audio" and not self.audio:
            raise ValueError(
                f"sync 'audio' needs a sound to follow: give --audio, or Show(audio=...), with {AUDIO_CHOICES}"
            )
        if self.start_stop and self.sync != "link":
            raise ValueError("start_stop is for Ableton Link: give --sync link too, or Show(sync='link')")
        if self.port_spec.has_named_ports and self.virtual:
            raise ValueError("a virtual show uses no real controller, so it takes no input or output port")
        if self.port_spec.has_named_ports and len(self.midi_models) != 1:
            raise ValueError("an input or output port can be named for one controller only")

    @cached_property
    def device_specs(self) -> tuple[DeviceSpec, ...]:
        """One spec for each controller. A wall with no `device` is one row of whichever are plugged in."""
        if self.wall and self.device is None:
            return parse_device_specs([None] * self.wall)
        return parse_device_specs(self.device)

    @property
    def models(self) -> tuple[Model | None, ...]:
        return tuple(spec.model for spec in self.device_specs)

    @property
    def midi_models(self) -> list[Model | None]:
        """The models of the devices that are reached through MIDI ports."""
        return [model for model in self.models if model is None or model.is_midi]

    @property
    def port_spec(self) -> PortSpec:
        numbers = tuple(spec.number for spec in self.device_specs)
        return PortSpec(self.models, self.in_port, self.out_port, numbers)

    @property
    def needs_ports(self) -> bool:
        return bool(self.named_ports or (self.midi_models and not self.virtual))

    @property
    def named_ports(self) -> list[tuple[str, Direction, str]]:
        """The clock and note ports that are asked for. Each has its setting's name, its direction and its text."""
        directions: dict[str, Direction] = {
            "clock": "input",
            "clock_out": "output",
            "midi_in": "input",
            "midi_out": "output",
        }
        return [(name, direction, getattr(self, name)) for name, direction in directions.items() if getattr(self, name)]


class Setting(NamedTuple):
    """One field of `Settings`, with its annotation taken apart."""

    default: object
    type: object
    info: SettingInfo


SETTINGS = {each.name: Setting(each.default, *get_args(each.type)) for each in fields(Settings)}
