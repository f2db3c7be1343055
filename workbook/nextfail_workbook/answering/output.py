"""An answer as the command line prints it: a short table, or one JSON object."""

import json
import math
import textwrap
from dataclasses import asdict
from typing import Any

from nextfail_workbook.reading import Reading

from .answer import Answer


def reading_text(reading: Reading) -> str:
    return "\n".join([f"Read {reading.name}: {reading.summary}.", *(f"  {note}" for note in reading.notes)])


def answer_text(answer: Answer) -> str:
    rows = answer.table()
    rows[0][0] = f"{answer.question.family} model"
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    table = ["   ".join([label.ljust(first), *map(str.rjust, cells, widths)]) for label, *cells in rows]
    check = f"{'Warning' if answer.check.passed is False else 'Check'}: {answer.check.verdict}"
    remarks = [answer.count_sentence, check, *(f"Note: {warning}" for warning in answer.warnings)]
    wrapped = [textwrap.fill(remark, 100, subsequent_indent="  ") for remark in remarks if remark]
    if answer.substitution:
        table[:0] = [textwrap.fill(f"Warning: {answer.substitution}", 100, subsequent_indent="  "), ""]
    return "\n".join([*table, "", *wrapped])


def answer_json(reading: Reading, answer: Answer) -> str:
    sample, question, check = reading.sample, answer.question, answer.check
    fields = {
        "read": reading.summary,
        "notes": reading.notes,
        "n": sample.n,
        "failures": sample.m,
        "running": sample.running,
        "withdrawn": len(sample.withdrawn),
        "time_on_test": sample.time_on_test,
        "model": question.model,
        "level": question.level,
        "new": answer.new,
        "predictions": [
            {name: value for name, value in asdict(prediction).items() if value is not None}
            for prediction in answer.predictions
        ],
        "check": {name: getattr(check, name) for name in ("passed", "p_value", "verdict", "suggestion")},
        "warnings": [check.verdict] * (check.passed is False) + answer.warnings,
    }
    if answer.count is not None:
        lower, upper = answer.count.interval(question.level)
        fields["count"] = {"by": question.by, "lower": lower, "mean": answer.count.mean(), "upper": upper}
    return json.dumps(_finite(fields), indent=2, allow_nan=False)


def _finite(value: Any) -> Any:
    """JSON has no infinity, so it becomes null."""
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and math.isinf(value) else value
