"""The public API, found by looking at the package."""

import inspect

import typer

import lcxl_anim
from lcxl_anim.audio.reading import Audio
from lcxl_anim.cli import app
from lcxl_anim.clock import ClockFollower
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.runtime.failure import Failure

from .files import custom_mode


def owners():
    """One of each thing that has public members, by the name that public.txt gives it."""
    with lcxl_anim.Show(list(MODELS), virtual=True) as show:
        mode = lcxl_anim.CustomMode.from_bytes(custom_mode())
        devices = {device.model: device for device in show.devices}
        return {
            "show": show,
            "transport": show.transport,
            "stats": show.stats,
            "error": Failure("", ValueError(), ""),
            "frame": lcxl_anim.Frame,
            "audio": Audio,
            "event": lcxl_anim.Event("press", "pad"),
            "recording": lcxl_anim.render(lambda f: None),
            "rhythm": lcxl_anim.steps("x"),
            "mode": mode,
            "control": mode.controls["knob1"],
            "follower": ClockFollower(),
        } | {id: devices[id] for id in ("lcxl3", "lcxl", "launchpad", "launchpad-x")}


def commands(name="lcxl-anim", command=None):
    """Each command's arguments in their order, and then its flags."""
    command = command or typer.main.get_command(app)
    words = [word for parameter in command.params for word in parameter.opts]
    found = {name: [word for word in words if word[0] != "-"] + sorted(word for word in words if word[0] == "-")}
    for key, child in getattr(command, "commands", {}).items():
        found |= commands(f"{name} {key}", child)
    return found


def parameters(function):
    return [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values() if p.name != "self"]
