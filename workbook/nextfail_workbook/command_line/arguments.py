"""The options of ``predict``, ``report`` and ``forecast``. No numpy is imported, so ``--help`` is instant."""

import argparse
import re
from pathlib import Path
from typing import Any

from ..families import FAMILIES
from ..reading import OPTIONS

_TEST_EXAMPLES = """\
examples:
  nextfail {0}                                   a bundled example
  nextfail {0} test.csv                          the next and the last failure
  nextfail {0} times.txt --units 30 --rank 25    the file holds the first failures of 30
  nextfail {0} test.xlsx --model weibull --by 2000
  nextfail {0} test.csv --model average          Weibull or lognormal, as the data weigh them
  nextfail {0} test.csv --new 100 --rank 1       the first failure of 100 new units
  nextfail {0} test.csv --group oven             each oven's units by themselves
  nextfail {0} test.csv --time hours --state censor --failed 1
  nextfail {0} test.csv {1}

A file lists times (12+ is a unit still working at 12), or has a column of times beside one of
states, such as F and S, and perhaps one of counts. Times are ages since the start of the test.
For units in service at different ages, see nextfail forecast."""

_FLEET_EXAMPLES = """\
examples:
  nextfail forecast                                      the bearing cages, 300 hours ahead
  nextfail forecast fleet.csv --next 365 --periods 4     a year, by quarter, if ages are in days
  nextfail forecast fleet.csv --next 12 --use 25         12 months, at 25 hours of use a month
  nextfail forecast fleet.csv --next 90 --as-of 2025-06-30    a file of dates
  nextfail forecast returns.csv --next 6 --periods 6 --until 24 --adding 1000
  nextfail forecast fleet.csv --next 365 --shape-between 1.5 3 -o spares.html

Every survivor is in service, and goes on from the age at which it was last seen."""


def add_commands(subparsers: Any) -> None:
    """Add the three commands to the ``nextfail`` parser."""
    purpose = "predict the coming failures of a test"
    predict = _command(subparsers, "predict", purpose, _TEST_EXAMPLES.format("predict", "--json"))
    _add_test_question(predict)

    purpose = "write the prediction as one HTML page"
    report = _command(subparsers, "report", purpose, _TEST_EXAMPLES.format("report", "-o pumps.html"))
    _add_test_question(report)
    report.add_argument(
        "-o", "--output", type=Path, default="report.html", metavar="PAGE", help="default: %(default)s"
    )

    purpose = "forecast how many of the units in service will fail"
    forecast = _command(subparsers, "forecast", purpose, _FLEET_EXAMPLES)
    _add_fleet_question(forecast)
    forecast.add_argument("-o", "--output", type=Path, metavar="PAGE", help="also write an HTML report")

    for parser in predict, forecast:
        parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    for parser, model in (predict, "exponential"), (report, "exponential"), (forecast, "weibull"):
        _add_model(parser, model)
        _add_reading(parser)


def _command(subparsers: Any, name: str, purpose: str, examples: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        name,
        help=purpose,
        usage="%(prog)s [FILE] [options]",
        description=f"{purpose[0].upper()}{purpose[1:]}.",
        epilog=examples,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="CSV, TSV, text or xlsx; - is standard input")
    parser.set_defaults(run=_run, json=False, output=None)
    return parser


def _run(args: argparse.Namespace) -> int:
    from .commands import run

    return run(args)


def _add_test_question(parser: argparse.ArgumentParser) -> None:
    ask = parser.add_argument_group("the question").add_argument
    ask("--rank", nargs="+", action="extend", metavar="R", help="default: the next and the last")
    ask("--new", type=int, metavar="N", help="predict for N new units, not for the running ones")
    ask("--by", type=float, metavar="TIME", help="also predict how many fail by this age")
    ask(
        "--costs",
        type=float,
        nargs=3,
        metavar=("C", "C1", "C2"),
        help="also give the cheapest interval, for these costs of width, of an early and of a late failure",
    )


def _add_fleet_question(parser: argparse.ArgumentParser) -> None:
    ask = parser.add_argument_group("the question").add_argument
    ask("--next", type=float, metavar="T", help="how far ahead to forecast; needed with a file")
    ask("--periods", type=int, metavar="N", help="divide that time into N equal periods; default: 1")
    ask("--until", type=float, metavar="AGE", help="count no failure after this age, the end of a warranty")
    ask("--use", type=float, metavar="RATE", help="how much a unit ages in one unit of --next; default: 1")
    ask("--adding", type=int, metavar="N", help="N new units enter service at the start of each period")


def _add_model(parser: argparse.ArgumentParser, default: str) -> None:
    names = (family.key + f" (with --{family.needs})" * bool(family.needs) for family in FAMILIES.values())
    ask = parser.add_argument_group("the model").add_argument
    ask("--model", default=default, type=_model_name, help=f"{', '.join(names)}; default: %(default)s")
    ask("--level", type=float, default=0.95, help="the probability of each interval; default: %(default)s")
    ask("--shape", type=float, help="a known shape; for the lognormal and the normal, a known sigma")
    ask("--shape-between", type=float, nargs=2, metavar=("LOW", "HIGH"), help="a 95%% prior on that shape")
    usual = "time, unless units left only at failures" if default == "weibull" else "failure"
    ask(
        "--stopped",
        choices=("time", "failure"),
        help=f"whether the watching stopped at a date or at a failure; default: {usual}",
    )
    ask(
        "--prior",
        type=float,
        nargs=2,
        metavar=("ALPHA", "BETA"),
        help="a Gamma prior on the rate, worth ALPHA failures in a time on test of BETA",
    )
    ask("--rate", type=float, help="the generalized exponential model's known rate")


def _add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the file (a COLUMN is a name, or a position from 1)")
    for option in OPTIONS:
        action = "append" if option.repeats else "store"
        group.add_argument(option.flag, action=action, metavar=option.metavar, help=option.help)


def _model_name(name: str) -> str:
    """Also take the library's spelling, ShiftedExponential, which is the one that a check suggests."""
    return re.sub("(?<=.)exponential", "-exponential", re.sub("[-_ ]", "", name.lower()))
