"""The `lcxl-anim` command line."""

import sys
from contextlib import suppress
from importlib import import_module

import click

from ..util.wording import make_printable, suggest

# Each command's module, and its name in that module.
_COMMANDS = {
    "run": ("play", "run"),
    "render": ("render", "render"),
    "live": ("play", "live"),
    "sketches": ("lists", "sketches"),
    "devices": ("lists", "devices"),
    "doctor": ("doctor", "doctor"),
    "mode": ("modes", "group"),
}


class _LazyGroup(click.Group):
    """A group of commands that imports only the one that is run, so that a show starts sooner."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            ctx.fail(f"No such command {cmd_name!r}{suggest(cmd_name, _COMMANDS)}")
        module, name = _COMMANDS[cmd_name]
        command: click.Command = getattr(import_module(f".{module}", __name__), name)
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:  # Click would answer it with a blank line, which scrolls the terminal.
            raise click.Abort from None


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120})
@click.version_option(package_name="lcxl-anim", message="%(prog)s %(version)s", help="Print the version.")
def app() -> None:
    """Live-code light shows on Novation controllers."""


def main() -> None:
    """Run the command line. Bad input ends in a one-line message that names the cause, with no traceback."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        sys.exit(app(prog_name="lcxl-anim", standalone_mode=False, args=sys.argv[1:] or ["--help"]))
    except BrokenPipeError:
        sys.exit(1)
    except (click.Abort, KeyboardInterrupt):
        sys.exit(130)
    except (ValueError, OSError) as error:
        _exit_with_error(str(error), 1)
    except click.UsageError as error:
        _exit_with_error(f"{error.format_message().rstrip('.')}. See --help.", 2)


def _exit_with_error(message: str, status: int) -> None:
    print(f"lcxl-anim: {make_printable(message)}", file=sys.stderr)
    sys.exit(status)
