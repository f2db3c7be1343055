"""Python code that reproduces a report's answer."""

import textwrap
from collections.abc import Iterable

import numpy as np

import nextfail as nf
from nextfail_workbook.answering import Answer, Fit, Outlook, Study
from nextfail_workbook.answering.words import exactly
from nextfail_workbook.families import FAMILIES, Family

_MOST_LISTED = 500  # rows


def script(study: Study) -> str:
    """The data themselves, so that the page is enough; or for long data, the call that reads them."""
    reading, question = study.reading, study.question
    is_long = sum(len(part.sample.rows.count) for part in study.parts.values()) > _MOST_LISTED
    lines = ["import nextfail as nf", *["import nextfail_workbook as wb"] * is_long]
    lines += ["from scipy import stats"] * bool(question.shape_between)
    if is_long:
        given = reading.options.keywords() if reading.options else {}
        options = "".join(f", {name}={value!r}" for name, value in given.items())
        lines += ["", "# The data are too long to list here: give the path of their file."]
        lines += [f"{'groups' if reading.groups else 'sample'} = wb.read({reading.name!r}{options})"]
    for label, result in study.results.items():
        lines += ["", *[f"print({study.title(label)!r})"] * bool(reading.groups)]
        if is_long:
            lines += [f"sample = groups[{label!r}]"] * bool(reading.groups)
        else:
            lines += _sample(result.fit.sample)
        lines += [f"posterior = {_model(question.family, result.fit)}.fit(sample)"]
        lines += [f"print(posterior.summary({question.level}))", "print(posterior.check().verdict)"]
        lines += _forecast(result) if isinstance(result, Outlook) else _predictions(result)
    return "\n".join(lines)


def _predictions(answer: Answer) -> list[str]:
    question, new = answer.question, f", new={answer.new}" * bool(answer.new)
    lines = [
        f"for rank in {[prediction.rank for prediction in answer.predictions]}:",
        f"    future = posterior.predict(rank{new})",
        f"    print(rank, future.interval({question.level}), future.median())",
    ]
    if question.costs:
        lines.append(f"    print(future.optimal(nf.Loss({_numbers(question.costs)})))")
    if question.by is not None:
        count = f"posterior.predict_count(by={exactly(question.by)}{new})"
        lines += [f"count = {count}", f"print(count.interval({question.level}), count.mean())"]
    return lines


def _forecast(outlook: Outlook) -> list[str]:
    question, lines = outlook.question, ["ages, counts = sample.survivors"]
    arguments = ["ages", "counts"]
    if question.adding:
        lines.append(_assignment("shipped", outlook.edges[:-1]))
        lines.append("start = [0] * len(ages) + shipped")
        lines.append(
            f"ages, counts = [*ages, *[0] * len(shipped)], [*counts, *[{question.adding}] * len(shipped)]"
        )
        arguments.append("start=start")
    arguments += [f"use={exactly(question.use)}"] * (question.use != 1)
    arguments += [f"until={exactly(question.until)}"] if question.until else []
    return [
        *lines,
        f"forecast = posterior.forecast(nf.Fleet({', '.join(arguments)}))",
        _assignment("ends", outlook.edges[1:]),
        f"print(forecast.table(ends, {question.level}))",
        f"print(forecast.wait(1).interval({question.level}))",
    ]


def _model(family: Family, fit: Fit) -> str:
    if family.parts:
        return f"nf.{family.class_name}({', '.join(_model(FAMILIES[part], fit) for part in family.parts)})"
    choice, words = fit.choice, []
    for name, value in choice.arguments(fit.sample).items():
        if name == "prior":
            written = f"nf.GammaPrior({_numbers(choice.prior or ())})"
        elif name == family.spread and choice.shape_between:
            written = "stats.lognorm({}, scale={})".format(*map(exactly, choice.shape_prior))
        else:
            written = f'"{value}"' if isinstance(value, str) else exactly(value)
        words.append(f"{name}={written}")
    return f"nf.{family.class_name}({', '.join(words)})"


def _sample(sample: nf.Sample) -> list[str]:
    rows = sample.rows
    if sample.first > 1:
        until = f", until={exactly(sample.until)}" if sample.until else ""
        call = f"nf.censored(failures, {sample.n}, first={sample.first}{until})"
        return [_assignment("failures", sample.values), f"sample = {call}"]
    if sample.timed:
        build, columns = "durations", {"ages": rows.lower, "failed": rows.lower == rows.upper}
    else:
        build, columns = "inspections", {"lower": rows.lower, "upper": rows.upper}
    columns |= {"counts": rows.count} | ({"entry": rows.entry} if sample.late_entry else {})
    lists = [_assignment(name, values) for name, values in columns.items()]
    return [
        *['inf = float("inf")'] * (not sample.timed),
        *lists,
        f"sample = nf.{build}({', '.join(columns)})",
    ]


def _assignment(name: str, values: Iterable[float]) -> str:
    return textwrap.fill(
        f"{name} = [{_numbers(values)}]", 78, subsequent_indent="    ", break_on_hyphens=False
    )


def _numbers(values: Iterable[float] | np.ndarray) -> str:
    return ", ".join(map(exactly, values))
