"""Python code that reproduces a report's answer."""

import textwrap
from dataclasses import asdict

import numpy as np

from nextfail_workbook.answering import MODELS, Answer, Question
from nextfail_workbook.reading import Reading

_MOST_LISTED = 500


def script(reading: Reading, answer: Answer) -> str:
    question, new = answer.question, f", new={answer.new}" * bool(answer.new)
    lines = [
        "import nextfail as nf",
        *_sample(reading),
        f"posterior = {_model(question)}.fit(sample)",
        "print(posterior.check().verdict)",
        f"for rank in {[prediction.rank for prediction in answer.predictions]}:",
        f"    future = posterior.predict(rank{new})",
        f"    print(rank, future.interval({question.level}), future.median())",
    ]
    if question.costs:
        lines.append(f"    print(future.optimal(nf.Loss({', '.join(map(_number, question.costs))})))")
    if question.by is not None:
        count = f"posterior.predict_count(by={_number(question.by)}{new})"
        lines += [f"count = {count}", f"print(count.interval({question.level}), count.mean())"]
    return "\n".join(lines)


def _model(question: Question) -> str:
    arguments = [f"nf.GammaPrior({', '.join(map(_number, question.prior))})"] if question.prior else []
    known = {"shape": question.shape, "rate": question.rate}
    arguments += [f"{name}={_number(value)}" for name, value in known.items() if value is not None]
    return f"nf.{MODELS[question.model][0]}({', '.join(arguments)})"


def _sample(reading: Reading) -> list[str]:
    """The data themselves, so that the page is enough; or for long data, the call that reads them."""
    sample = reading.sample
    if len(np.unique(sample.values)) + len(np.unique(sample.withdrawn)) > _MOST_LISTED:
        given = asdict(reading.options) if reading.options else {}
        options = "".join(f", {name}={value!r}" for name, value in given.items() if value is not None)
        comment = "# The data are too long to list here: give the path of their file."
        return ["import nextfail_workbook as wb", "", comment, f"sample = wb.read({reading.name!r}{options})"]
    suspensions = np.append(sample.withdrawn, np.full(sample.running, sample.end))
    lists = [_assignment("failures", sample.values), _assignment("suspensions", suspensions)]
    if sample.first > 1:
        until = f", until={_number(sample.until)}" if sample.until else ""
        return ["", lists[0], f"sample = nf.censored(failures, {sample.n}, first={sample.first}{until})"]
    return ["", *lists, "sample = nf.life_data(failures, suspensions)"]


def _assignment(name: str, times: np.ndarray) -> str:
    """A list of the times, with those that repeat often added after it, as in += [24] * 60."""
    distinct, counts = np.unique(times, return_counts=True)
    rare = counts <= 3
    listed = ", ".join(map(_number, np.repeat(distinct[rare], counts[rare])))
    first = textwrap.fill(f"{name} = [{listed}]", 78, subsequent_indent="    ", break_on_hyphens=False)
    often = zip(distinct[~rare], counts[~rare], strict=True)
    lines = [first, *(f"{name} += [{_number(time)}] * {count}" for time, count in often)]
    return "\n".join(lines).replace(f"[]\n{name} += ", "")


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
