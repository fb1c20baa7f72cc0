"""Write docs/api.md from the signatures and docstrings of all that is public. Run: python -m tools.api"""

import inspect
import re
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click

import lcxl_anim
from lcxl_anim.cli import app
from lcxl_anim.clock import ClockFollower
from tests.support.public import owners, parameters

PAGE = Path(__file__).parent.parent / "docs" / "api.md"
MAX_SIGNATURE_WIDTH = 100

INTRODUCTION = """\
# Reference

<!-- This page is written by `python -m tools.api`. Edit the docstrings, and run that again. -->

This page lists every public function, class and flag. [They all keep working](upgrading.md) in later releases.
In IPython, `hsv?` shows the same text. `from lcxl_anim import *` imports all the functions, and `Show`, `Frame`,
`Event`, `Recording` and `CustomMode`. `ClockFollower` is in `lcxl_anim.clock`. The other objects are handed to you.

Bad input raises `ValueError`. A missing file, a busy port and a device that does not answer each raise a kind of
`OSError`."""

COMMAND_INTRODUCTION = """\
`python -m lcxl_anim` is the same as `lcxl-anim`, and `--version` prints the version. The exit status is 1 for bad input
or a failed check, and 2 for a bad flag. After Ctrl-C or SIGTERM, it is 128 plus the signal's number."""

# These sections hold nothing but functions. The other functions are placed beside the classes that they return.
FUNCTIONS = {
    "Colours": "color hsv gradient mix",
    "Waves and noise": "sine saw triangle square pulse ease_in ease_out ease_in_out noise chance",
    "Feedback": "places polar warp blur",
    "Combinators": "stack layer sequence cues launch scenes",
    "Transforms": "speed shift mirror rotate region",
    "Files and incoming notes": "picture clip notes",
}


def make_page() -> str:
    sections = dict(_make_sections())
    contents = "\n".join(f"- [{title}](#{title.lower().replace(' ', '-')})" for title in sections)
    bodies = ["\n\n".join([f"## {title}", *entries]) for title, entries in sections.items()]
    return "\n\n".join([INTRODUCTION, contents, *bodies]) + "\n"


def _make_sections() -> Iterator[tuple[str, Iterable[str]]]:
    """Yield each section's title and its paragraphs."""
    # Members are found on real objects, because a dataclass's fields and a device's commands are not all on its class.
    examples = owners()

    def describe_class(name: str, prefix: str = "") -> list[str]:
        """Describe one of the examples. Its members are written as `prefix.member`, or else as `name.member`."""
        owner = examples[name]
        kind = owner if isinstance(owner, type) else type(owner)
        return [_get_doc(kind), *_describe_members(prefix or name, owner, _get_member_names(owner))]

    def describe_functions(names: str) -> list[str]:
        return [_describe(name, getattr(lcxl_anim, name)) for name in names.split()]

    show_doc, *show_members = describe_class("show")
    yield (
        "Show",
        [show_doc, _format_signature("Show", lcxl_anim.Show), _get_doc(lcxl_anim.Show.__init__), *show_members],
    )
    yield "Frame", describe_class("frame", "f")
    yield "Event", describe_class("event")
    yield "Audio", describe_class("audio", "f.audio")
    yield "Drawing", [_get_doc(lcxl_anim.draw), *_describe_members("draw", lcxl_anim.draw, lcxl_anim.draw.__all__)]
    yield "Rhythms", [*describe_functions("steps euclid"), "### rhythm", *describe_class("rhythm")]
    for title, names in FUNCTIONS.items():
        yield title, describe_functions(names)
    yield "Rendering", describe_functions("render")
    yield "Recording", describe_class("recording")
    yield "Snapshot", describe_class("snapshot")
    yield "Take", describe_class("take")
    yield "Transport", describe_class("transport")
    yield "Stats", describe_class("stats")
    yield "Errors", describe_class("error")
    yield from _make_device_sections(examples)
    yield "CustomMode", [*describe_class("mode"), "### control", *describe_class("control")]
    yield "ClockFollower", [_format_signature("ClockFollower", ClockFollower), *describe_class("follower")]
    yield "The command", [COMMAND_INTRODUCTION, *_describe_commands("lcxl-anim", app)]


def _make_device_sections(examples: dict[str, Any]) -> Iterator[tuple[str, Iterable[str]]]:
    """Sort the devices' members by the models that have them, so that each is listed once."""
    plain, xl3, xl, launchpad = (
        _get_member_names(examples[id]) for id in ("launchpad-x", "lcxl3", "lcxl", "launchpad")
    )
    groups = [
        ("Every controller", "launchpad-x", plain),
        ("The XL 3 and the LC 3", "lcxl3", xl3 - plain),
        ("Every red and green model", "lcxl", (xl & launchpad) - plain),
        ("The red and green Launch Controls", "lcxl", xl - launchpad),
        ("The red and green Launchpads", "launchpad", launchpad - xl),
    ]
    for title, id, names in groups:
        yield title, _describe_members("device", examples[id], names)


def _get_member_names(owner: object) -> set[str]:
    return {name for name in dir(owner) if not name.startswith("_")}


def _describe_members(prefix: str, owner: object, names: Iterable[str]) -> list[str]:
    """Describe methods and properties. Plain fields have no docstrings, as their class's docstring explains them."""
    fields = []
    entries = []
    for name in sorted(names):
        member = inspect.getattr_static(owner, name)
        if isinstance(member, property):
            entries.append(f"### {prefix}.{name}\n\n{_get_doc(member)}")
        elif isinstance(member, classmethod):
            entries.append(_describe(f"{type(owner).__name__}.{name}", getattr(owner, name)))
        elif callable(getattr(owner, name)):
            entries.append(_describe(f"{prefix}.{name}", getattr(owner, name)))
        else:
            fields.append(f"`{name}`")
    return [f"Fields: {', '.join(fields)}.", *entries] if fields else entries


def _describe(name: str, function: object) -> str:
    return f"### {name}\n\n{_format_signature(name, function)}\n\n{_get_doc(function)}"


def _format_signature(name: str, function: object) -> str:
    """Leave out the annotations, because many of them name private types."""
    signature = f"{name}{inspect.Signature(parameters(function))}".replace("'", '"')
    lines = textwrap.fill(signature, MAX_SIGNATURE_WIDTH, subsequent_indent="    ")
    return f"```py\n{lines}\n```"


def _get_doc(thing: object) -> str:
    """Return a docstring as Markdown, with its indented examples as blocks of code.

    They are marked "py", because they are fragments, and the tests run every block that is marked "python".
    """
    doc = inspect.getdoc(thing)
    if not doc:
        raise ValueError(f"{thing} is public, but has no docstring")
    example = r"(?<=\n\n) {4}.*(?:\n+ {4}.*)*"
    return re.sub(example, lambda match: f"```py\n{textwrap.dedent(match[0])}\n```", doc)


def _describe_commands(name: str, command: click.Command) -> Iterator[str]:
    context = click.Context(command)
    if isinstance(command, click.Group):
        for key in command.list_commands(context):
            child = command.get_command(context, key)
            assert child
            yield from _describe_commands(f"{name} {key}", child)
        return
    flags = [each.get_help_record(context) for each in command.params if isinstance(each, click.Option)]
    arguments = [each.human_readable_name for each in command.params if isinstance(each, click.Argument)]
    usage = " ".join([name, *arguments, *(["[FLAGS]"] if flags else [])])
    yield f"### {name}\n\n```sh\n{usage}\n```\n\n{inspect.cleandoc(command.help or '')}"
    if flags:
        yield "\n".join(["| Flag | Meaning |", "|---|---|", *(_format_flag(*flag) for flag in flags if flag)])


def _format_flag(flag: str, meaning: str) -> str:
    escaped = flag.replace("|", r"\|")  # A bar would end the table's cell.
    return f"| `{escaped}` | {' '.join(meaning.split())} |"


if __name__ == "__main__":
    PAGE.write_text(make_page(), "utf-8", newline="\n")
