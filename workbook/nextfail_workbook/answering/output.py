"""A study as the command line prints it: a few short tables, or one JSON object."""

import json
import math
import textwrap
from dataclasses import asdict
from typing import Any

from nextfail_workbook.reading import Reading

from . import tables
from .fit import WHY_THEY_DIFFER
from .outlook import Outlook
from .question import ModelChoice
from .study import Result, Study, summary_for

_WIDTH = 100


def reading_text(reading: Reading, question: ModelChoice) -> str:
    summary = summary_for(reading, question)
    return "\n".join([f"Read {reading.name}: {summary}.", *(f"  {note}" for note in reading.notes)])


def study_text(study: Study) -> str:
    """The warnings about the data, and below them the answer."""
    # A command is never wrapped, so that it can be pasted.
    blocks = [
        _wrapped(f"Warning: {alert.text}") + f"\n    {alert.command}" * bool(alert.command)
        for alert in study.alerts
    ]
    return "\n\n".join([*blocks, answer_text(study)])


def answer_text(study: Study) -> str:
    """The answer, the parameters, and then the lesser remarks."""
    blocks = [_wrapped(f"Warning: {text}") for text in study.missing() + study.failed_checks()]
    remarks = [f"Note: {caveat}" for caveat in study.caveats()]
    if study.reading.groups:
        shown = [tables.groups_table(study), tables.answer_table(study), tables.waits_table(study)]
        blocks += [_table(rows) for rows in shown if rows]
        blocks += ["\n".join(map(_wrapped, study.sequels()))]
        remarks[:0] = [f"Check: {verdict}" for verdict in study.unchecked()]
    else:
        result = study.results[""]
        blocks += [_wrapped(result.sentence)] * isinstance(result, Outlook)
        blocks += [_table(tables.answer_table(study)), _wrapped(result.sequel or "")]
        remarks[:0] = [f"Check: {result.fit.verdict(study.pooled)}"] * (result.fit.check.passed is not False)
    blocks += [_table(tables.parameters_table(study)) + "\n" + textwrap.fill(WHY_THEY_DIFFER, _WIDTH)]
    remarks += ["Assumed:", *(f"- {assumption}" for assumption in study.assumptions())]
    return "\n\n".join(filter(None, [*blocks, "\n".join(map(_wrapped, remarks))]))


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)


def _table(rows: tables.Rows) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "   ".join([label.ljust(first), *map(str.rjust, cells, widths)]) for label, *cells in rows
    )


def study_json(study: Study) -> str:
    reading, question = study.reading, study.question
    fields = {"read": study.summary, "notes": reading.notes, **_counts(reading)}
    fields |= {"model": question.model, "level": question.level}
    if reading.groups:
        fields["group"] = study.invocation.options.group
        fields["groups"] = [
            {"group": label, **_counts(part)}
            | ({"error": study.refusals[label]} if label in study.refusals else _answer(study, label))
            for label, part in reading.groups.items()
        ]
    else:
        fields |= _answer(study, "")
    fields["warnings"] = [*map(str, study.alerts), *study.missing(), *study.failed_checks(), *study.caveats()]
    fields["commands"] = [str(alert.command) for alert in study.alerts if alert.command]
    return json.dumps(_finite(fields), indent=2, allow_nan=False)


def _counts(reading: Reading) -> dict[str, Any]:
    sample = reading.sample
    running = sum(part.sample.running for part in reading.groups.values() or [reading])
    return {
        "n": sample.n,
        "failures": sample.m,
        "in_service": sample.in_service,
        "running": running,
        "withdrawn": sample.in_service - running,
        "time_on_test": sample.time_on_test,
    }


def _answer(study: Study, label: str) -> dict[str, Any]:
    result: Result = study.results[label]
    fit, check, verdict = result.fit, result.fit.check, result.fit.verdict(study.pooled)
    suggestion = None if study.pooled else check.suggestion
    return {
        **result.fields(),
        "parameters": {name: asdict(estimate) for name, estimate in fit.estimates.items()},
        **({"weights": fit.weights} if fit.weights else {}),
        "check": {
            "passed": check.passed,
            "p_value": check.p_value,
            "verdict": verdict,
            "suggestion": suggestion,
        },
        "assumptions": result.assumptions,
        "warnings": [verdict] * (check.passed is False) + result.caveats,
    }


def _finite(value: Any) -> Any:
    """JSON has no infinity, so it becomes null."""
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and math.isinf(value) else value
