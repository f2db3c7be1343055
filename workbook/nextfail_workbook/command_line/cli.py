"""The ``nextfail`` command."""

import argparse
import io
import re
import sys
from importlib.metadata import version
from pathlib import Path

from .arguments import add_commands

# JupyterLab's options whose value may follow after a space, where it must not be taken for the folder.
_TAKES_A_VALUE = re.compile(
    r"--(\w+\.[\w.]+|ip|port|port-retries|sock|sock-mode|browser|config|log-level|transport"
    r"|keyfile|certfile|client-ca|notebook-dir|preferred-dir|app-dir)"
)


def _lab(args: argparse.Namespace) -> int:
    from ..jupyter.handout import hand_out
    from ..jupyter.lab import open_lab

    for note in hand_out(args.folder, student=args.student, newer=args.newer):
        print(note, file=sys.stderr)
    print(f"The notebooks are in {args.folder.resolve()}", flush=True)
    if not args.copy_only:
        open_lab(args.folder, args.options)
    return 0


def _render(args: argparse.Namespace) -> int:
    from ..site import render

    print(f"Open {render(args.notebooks, args.output, student=args.student)}")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="nextfail", description="Predict the next failures of a life test.")
    parser.add_argument("--version", action="version", version=f"nextfail {version('nextfail')}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    lab = commands.add_parser(
        "lab",
        help="open the workbook in JupyterLab",
        description="Copy the chapters into a folder and open them. A changed notebook is never overwritten.",
        epilog="Further options, such as --port 8890 or --no-browser, pass on to JupyterLab.",
        allow_abbrev=False,
    )
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default="nextfail-workbook",
        metavar="FOLDER",
        help="default: %(default)s",
    )
    lab.add_argument("--student", action="store_true", help="leave out the solutions")
    lab.add_argument("--copy-only", action="store_true", help="copy the notebooks, but do not open them")
    lab.add_argument("--newer", action="store_true", help="put newer chapters beside your older copies")
    lab.set_defaults(run=_lab)

    render = commands.add_parser(
        "render",
        help="write the workbook as HTML files",
        description="Run notebooks and write each as one HTML file that works offline, sliders included.",
    )
    render.add_argument(
        "notebooks", nargs="*", type=Path, metavar="NOTEBOOK", help="default: every chapter, with an index"
    )
    render.add_argument(
        "-o", "--output", type=Path, default="site", metavar="DIR", help="default: %(default)s"
    )
    render.add_argument("--student", action="store_true", help="leave out the solutions")
    render.set_defaults(run=_render)

    add_commands(commands)
    return parser


def parse(argv: list[str]) -> argparse.Namespace:
    """Parse a command line. For ``lab``, what is not ours is kept in ``options``."""
    if argv[:1] != ["lab"]:
        return _parser().parse_args(argv)
    words = iter(argv)
    joined = [f"{word}={next(words, '')}" if _TAKES_A_VALUE.fullmatch(word) else word for word in words]
    # Set aside by hand, since argparse takes an unknown option with a space in it for the folder.
    ours = ("-h", "--help", "--student", "--copy-only", "--newer")
    options = [word for word in joined if word.startswith("-") and word not in ours]
    args = _parser().parse_args([word for word in joined if word not in options])
    args.options = options
    return args


def _run(args: argparse.Namespace) -> int:
    """Only a NoAnswer is the user's to mend. Any other error is a bug, and keeps its traceback."""
    from nextfail import NoAnswer

    try:
        return int(args.run(args))
    except NoAnswer as refusal:
        from ..answering.words import IN_OPTIONS

        print(f"nextfail {args.command}: {refusal.worded(**IN_OPTIONS)}", file=sys.stderr)
        return 1


def main(argv: list[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Windows writes to a pipe in a code page without θ
    args = parse(sys.argv[1:] if argv is None else argv)
    try:
        return _run(args)
    except OSError as error:
        print(f"nextfail {args.command}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"\nnextfail {args.command}: interrupted", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
