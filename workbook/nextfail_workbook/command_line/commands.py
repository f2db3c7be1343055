"""Run ``predict``, ``report`` or ``forecast``: read the file, answer, print, and perhaps write a page."""

import argparse
import io
import os
import re
import sys
from dataclasses import fields
from pathlib import Path

import nextfail as nf

from ..answering import FleetQuestion, Invocation, Question, Study
from ..answering.output import reading_text, study_json, study_text
from ..answering.question import ModelChoice
from ..reading import Options, Reading, understand
from ..reading.examples import DEFAULT, EXAMPLES, FLEET

_EXAMPLE_HORIZON = 300.0  # hours, as in the published forecast for the bearing cages


def run(args: argparse.Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console may lack the letters of a column's name
    question, options = _question(args), Options.of(vars(args))
    if args.output:
        from .. import report  # only a page needs matplotlib

        report.check_target(args.output, source="/dev/stdin" if args.file == "-" else args.file)
    reading = _read(args.file, options, FLEET if args.command == "forecast" else DEFAULT)
    if not args.json:
        _say(reading_text(reading, question) + "\n")
    invocation = Invocation(args.file, options, question, args.output and str(args.output))
    study = Study(reading, invocation, stand_in=args.command == "report")
    text = study_json(study) if args.json else study_text(study)
    if args.output:
        report.save(study, args.output)
        text += f"\n\nWrote {args.output}" * (not args.json)
    _say(text)
    return 0


def _question(args: argparse.Namespace) -> ModelChoice:
    kind = FleetQuestion if args.command == "forecast" else Question
    if kind is Question:
        _sort_out_ranks(args)
    elif args.next is None:
        if args.file is not None:
            raise nf.NoAnswer("how far ahead? Pass --next T, where T is in the unit of the file's ages")
        args.next = _EXAMPLE_HORIZON
    given = {field.name: getattr(args, field.name) for field in fields(kind)}
    return kind(**{name: value for name, value in given.items() if value is not None})


def _sort_out_ranks(args: argparse.Namespace) -> None:
    """In ``--rank 25 test.csv``, argparse takes the file for one more rank."""
    ranks = args.rank or []
    if args.file is None and len(ranks) > 1 and not re.fullmatch(r"-?[\d.,]+", ranks[-1]):
        args.file = ranks.pop()
    if wrong := [rank for rank in ranks if not rank.isdecimal()]:
        raise nf.NoAnswer(f"--rank takes whole numbers from 1, with spaces between them, not {wrong[0]!r}")
    args.rank = [int(rank) for rank in ranks]


def _read(file: str | None, options: Options, example: str) -> Reading:
    if file is None:
        return understand(EXAMPLES[example], options, f"the bundled example ({example})")
    if file == "-":
        return understand(sys.stdin.buffer if sys.stdin else b"", options, "standard input")
    return understand(Path(file), options, Path(file).name)


def _say(text: str) -> None:
    """Print, and carry on in silence if nobody listens, as after ``| head``."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
