"""The list of commands, and how each of them ends."""

import os
import re
import sys
from typing import Annotated

import typer

from . import check, demo, doctor, params, run, scan, set_keys, simulate, status
from .terminal import FAILED, Failure, describe_bug, prepare_streams, say, tell

app = typer.Typer(
    help="Pump drives on RS-485, on MQTT and from the command line.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("run")(run.command)
app.command("check")(check.command)
app.command("scan")(scan.command)
app.command("status")(status.command)
app.command("set")(set_keys.command)
app.command("doctor")(doctor.command)
app.add_typer(params.app, name="params")
app.command("demo")(demo.command)
app.command("simulate")(simulate.command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from ..version import release

        say(f"vfdlink {release()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command in `sys.argv`, and exit with 0, 1 or 2."""
    prepare_streams()
    try:
        app([_harmless(argument) for argument in sys.argv[1:]], prog_name="vfdlink")
    except Failure as failure:
        tell(str(failure))
        sys.exit(failure.status)
    except Exception as error:
        tell(f"This is a bug in vfdlink; please report it: {describe_bug(error)}")
        sys.exit(FAILED)
    finally:
        try:
            sys.stdout.flush()
        except OSError:  # The reader has gone, and Python would complain of that as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _harmless(argument: str) -> str:
    """Usage errors quote arguments as they are. A script saved on Windows ends them with CR."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda c: ascii(c[0])[1:-1], argument.rstrip("\r\n"))
