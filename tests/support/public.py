"""The public API, as found by introspection."""

import inspect

import click

import lcxl_anim
from lcxl_anim.audio.reading import Audio
from lcxl_anim.cli import app
from lcxl_anim.clock import ClockFollower
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.export.take.take import Take
from lcxl_anim.runtime.failure import Failure

from .files import custom_mode


def owners():
    """Return one example of each type that has public members, keyed by the name that public.txt gives it."""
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
            "snapshot": show.snapshot(),
            "take": Take,
            "rhythm": lcxl_anim.steps("x"),
            "mode": mode,
            "control": mode.controls["knob1"],
            "follower": ClockFollower(),
        } | {id: devices[id] for id in ("lcxl3", "lcxl", "launchpad", "launchpad-x")}


def commands(name="lcxl-anim", command=app):
    """Return, for each command, its arguments in order and then its flags."""
    words = [word for parameter in command.params for word in parameter.opts]
    arguments = [word for word in words if not word.startswith("-")]
    flags = sorted(word for word in words if word.startswith("-"))
    found = {name: arguments + flags}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for key in command.list_commands(context):
            found |= commands(f"{name} {key}", command.get_command(context, key))
    return found


def parameters(function):
    """Return a function's parameters, without `self` and without annotations."""
    declared = inspect.signature(function).parameters.values()
    return [parameter.replace(annotation=parameter.empty) for parameter in declared if parameter.name != "self"]
