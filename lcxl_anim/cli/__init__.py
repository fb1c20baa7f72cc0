"""The `lcxl-anim` command line."""

import sys
from contextlib import suppress
from importlib import metadata
from typing import Annotated

import typer

from ..util.wording import make_printable
from . import doctor, lists, modes, play, render

app = typer.Typer(
    help="Live-code light shows on Novation controllers.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (play.run, render.render, play.live, lists.sketches, lists.devices, doctor.doctor):
    app.command()(command)
app.add_typer(modes.app, name="mode")


def _print_version(is_requested: bool) -> None:
    if is_requested:
        print("lcxl-anim", metadata.version("lcxl-anim"))
        raise typer.Exit


@app.callback()
def _declare_global_flags(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command line. Bad input ends in a one-line message that names the cause, with no traceback."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        sys.exit(app(prog_name="lcxl-anim", standalone_mode=False, args=sys.argv[1:] or ["--help"]))
    except BrokenPipeError:
        sys.exit(1)
    except (typer.Abort, KeyboardInterrupt):
        sys.exit(130)
    except (ValueError, OSError) as error:
        _exit_with_error(str(error), 1)
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer's usage errors have no public base class.
            raise
        _exit_with_error(f"{error.format_message().rstrip('.')}. See --help.", 2)


def _exit_with_error(message: str, status: int) -> None:
    print(f"lcxl-anim: {make_printable(message)}", file=sys.stderr)
    sys.exit(status)
