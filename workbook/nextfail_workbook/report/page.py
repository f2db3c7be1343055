"""What the report holds. The templates escape all text."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2

import nextfail as nf
from nextfail_workbook.answering import Answer, Outlook, Study, percent, tables
from nextfail_workbook.answering.fit import WHY_THEY_DIFFER
from nextfail_workbook.answering.study import Alert
from nextfail_workbook.answering.words import capital

from . import figures
from .comparison import comparison
from .listing import listing
from .script import script


def page(study: Study) -> str:
    loader = jinja2.PackageLoader("nextfail_workbook", "report")
    templates = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    templates.filters["capital"] = capital
    template, parts = _parts(study)
    return templates.get_template(template).render(
        study=study,
        question=study.question,
        level=percent(study.question.level),
        alerts=[_without_folders(alert) for alert in study.alerts],
        tables=tables,
        why_they_differ=WHY_THEY_DIFFER,
        paper=figures.probability_plot(study),
        data={label: listing(part.sample, study.question) for label, part in study.parts.items()},
        code=script(study),
        version=nf.__version__,
        **parts,
    )


def _parts(study: Study) -> tuple[str, dict[str, Any]]:
    """The template for this kind of study, and what it alone shows."""
    if study.reading.groups:
        return "groups.html", {
            "chart": figures.group_intervals(study),
            "most_overlaid": figures.MOST_OVERLAID,
        }
    result = study.results[""]
    parts = {"result": result, "families": [] if study.pooled else comparison(result)}
    if isinstance(result, Outlook):
        return "forecast.html", parts | {"chart": figures.forecast_fan(result)}
    assert isinstance(result, Answer)
    return "predict.html", parts | {"chart": figures.rank_fan(result), "region": figures.joint_region(result)}


def _without_folders(alert: Alert) -> Alert:
    """A page is passed on, and should not tell where its author keeps files."""
    if alert.command is None:
        return alert
    file, target = (path and Path(path).name for path in (alert.command.file, alert.command.page))
    return replace(alert, command=replace(alert.command, file=file, page=target))
