"""The ``predict`` and ``report`` commands. They import numpy only when run, so that ``--help`` is instant."""

import argparse
import io
import os
import re
import sys
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..reading import Reading

_EXAMPLES = """\
examples:
  nextfail {0}                                   a bundled example
  nextfail {0} test.csv                          the next and the last failure
  nextfail {0} times.txt --units 30 --rank 25    the file holds the first failures of 30
  nextfail {0} test.xlsx --model weibull --by 2000
  nextfail {0} test.csv --new 100 --rank 1       the first failure of 100 new units
  nextfail {0} test.csv --time hours --state censor --failed 1
  nextfail {0} test.csv {1}

A file lists times (12+ is a unit still working at 12), or has a column of times beside one of
states, such as F and S, and perhaps one of counts. Times are ages since the start of the test."""


def add_commands(subparsers: Any) -> None:
    """Add both commands to the ``nextfail`` parser."""
    predict = _command(subparsers, "predict", "predict the coming failures from a file", "--json")
    predict.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    predict.set_defaults(run=_predict)

    report = _command(subparsers, "report", "write the prediction as one HTML page", "-o pumps.html")
    report.add_argument(
        "-o", "--output", type=Path, default="report.html", metavar="PAGE", help="default: %(default)s"
    )
    report.set_defaults(run=_report)


def _command(subparsers: Any, name: str, purpose: str, own_option: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        name,
        help=purpose,
        usage="%(prog)s [FILE] [options]",
        description=f"{purpose[0].upper()}{purpose[1:]}.",
        epilog=_EXAMPLES.format(name, own_option),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="CSV, TSV, text or xlsx; - is standard input")

    ask = parser.add_argument_group("the question").add_argument
    ask(
        "--model",
        default="exponential",
        type=_model_name,
        help="exponential (the default), weibull, lognormal, normal, shifted-exponential, "
        "gamma (with --shape) or generalized-exponential (with --rate)",
    )
    ask("--rank", nargs="+", action="extend", metavar="R", help="default: the next and the last")
    ask("--new", type=int, metavar="N", help="predict for N new units, not for the running ones")
    ask("--by", type=float, metavar="TIME", help="also predict how many fail by this age")
    ask("--level", type=float, default=0.95, help="the probability of each interval; default: %(default)s")
    ask(
        "--prior",
        type=float,
        nargs=2,
        metavar=("ALPHA", "BETA"),
        help="a Gamma prior on the rate, worth ALPHA failures in a time on test of BETA",
    )
    ask(
        "--costs",
        type=float,
        nargs=3,
        metavar=("C", "C1", "C2"),
        help="also give the cheapest interval, for these costs of width, of an early and of a late failure",
    )
    ask("--shape", type=float, help="the gamma model's known shape")
    ask("--rate", type=float, help="the generalized exponential model's known rate")

    tell = parser.add_argument_group("the file (a COLUMN is a name, or a position from 1)").add_argument
    tell("--units", type=int, metavar="N", help="N units are on test; those not in the file are running")
    tell("--time", metavar="COLUMN", help="the times, or 'all' if every cell is a time")
    tell("--state", metavar="COLUMN", help="which units failed, or 'none'")
    tell("--count", metavar="COLUMN", help="how many units a row stands for, or 'none'")
    tell("--failed", metavar="VALUE", help="the state that means failed; join several by commas")
    tell("--sheet", help="a workbook's sheet, by name or position")
    tell("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    tell("--encoding", metavar="NAME", help="the text's code page, such as cp1251")
    return parser


def _model_name(name: str) -> str:
    """Also take the library's spelling, ShiftedExponential, which is the one that a check suggests."""
    return re.sub("(?<=.)exponential", "-exponential", re.sub("[-_ ]", "", name.lower()))


def _sort_out_ranks(args: argparse.Namespace) -> None:
    """In ``--rank 25 test.csv``, argparse takes the file for one more rank."""
    ranks = args.rank or []
    if args.file is None and len(ranks) > 1 and not re.fullmatch(r"-?[\d.,]+", ranks[-1]):
        args.file = ranks.pop()
    if wrong := [rank for rank in ranks if not rank.isdecimal()]:
        raise ValueError(f"--rank takes whole numbers from 1, with spaces between them, not {wrong[0]!r}")
    args.rank = [int(rank) for rank in ranks]


def _say(text: str) -> None:
    """Print, and carry on in silence if nobody listens, as after ``| head``."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _options(kind: Any, args: argparse.Namespace) -> Any:
    given = {field.name: getattr(args, field.name, None) for field in fields(kind)}
    return kind(**{name: value for name, value in given.items() if value is not None})


def _read(args: argparse.Namespace) -> "Reading":
    from ..reading import Options, understand
    from ..reading.examples import DEFAULT, EXAMPLES

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console may lack the letters of a column's name
    options = _options(Options, args)
    if args.file is None:
        return understand(EXAMPLES[DEFAULT], options, f"the bundled example ({DEFAULT})")
    if args.file == "-":
        return understand(sys.stdin.buffer if sys.stdin else b"", options, "standard input")
    return understand(Path(args.file), options, Path(args.file).name)


def _predict(args: argparse.Namespace) -> int:
    from ..answering import Answer, Question
    from ..answering.output import answer_json, answer_text, reading_text

    _sort_out_ranks(args)
    question, reading = _options(Question, args), _read(args)
    if args.json:
        _say(answer_json(reading, Answer(reading.sample, question)))
    else:
        _say(reading_text(reading) + "\n")
        _say(answer_text(Answer(reading.sample, question)))
    return 0


def _report(args: argparse.Namespace) -> int:
    from ..answering import Question
    from ..answering.output import answer_text, reading_text
    from ..report import check_target, save
    from ..report.page import first_answer

    _sort_out_ranks(args)
    check_target(args.output, source="/dev/stdin" if args.file == "-" else args.file)
    question, reading = _options(Question, args), _read(args)
    _say(reading_text(reading) + "\n")
    answer = first_answer(reading.sample, question)
    save(reading, answer, args.output)
    _say(f"{answer_text(answer)}\n\nWrote {args.output}")
    return 0
