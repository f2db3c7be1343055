"""A notebook that has been run, as one HTML page; and the index of the chapters."""

import base64
import hashlib
import html
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from nbformat import NotebookNode
from PIL import Image

from nextfail import NoAnswer

from ..exercises import checking
from ..jupyter.chapters import SOLUTION_HEADING, chapter_paths, is_solution, read_notebook
from ..jupyter.execute import plain_text
from ..jupyter.saving import WIDGET_VIEW
from ..widgets import frames, prompts
from .prose import Prose, data_url, highlighted

GENERATOR = '<meta name="generator" content="nextfail">'
_ASSETS = Path(__file__).with_name("assets")
_TEMPLATES = Environment(
    loader=FileSystemLoader(_ASSETS),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_FONTS = (
    ("STIXTwoText.woff2", 'font-family: "STIX Two Text"; font-weight: 400 700'),
    ("STIXTwoText-Italic.woff2", 'font-family: "STIX Two Text"; font-weight: 400 700; font-style: italic'),
    ("STIXTwoMath.woff2", 'font-family: "STIX Two Math"'),
)
_FOLD = re.compile(r"\s*<details>\s*<summary>.*?</summary>(.*)</details>\s*", re.DOTALL)
_FOLD_HEADINGS = {SOLUTION_HEADING: "Solution", "#### Answer": "Answer"}
_PICTURES = ("image/png", "image/jpeg", "image/gif", "image/webp", "image/svg+xml")


@dataclass
class _Block:
    """A run of cells, which is folded away under the title `fold` if it has one."""

    fold: str = ""
    parts: list[str] = field(default_factory=list)


class Site:
    """The pages of one folder.

    Parameters
    ----------
    pages
        The names, without suffix, of the notebooks that have a page there.
    has_index
        Whether there is an index to link to.
    """

    def __init__(self, pages: set[str], *, has_index: bool) -> None:
        self._pages, self._has_index = pages, has_index
        chapters = (path for path in chapter_paths() if path.stem in pages)
        self._titles = {path.stem: _title(read_notebook(path), path) for path in chapters}

    def page(self, notebook: NotebookNode, path: Path) -> str:
        """A notebook's page, from the outputs that it holds."""
        prose = Prose(path.parent, self._pages)
        blocks = _blocks(notebook, path, prose)
        book = list(self._titles.items()) if path.stem in self._titles else []
        place = list(self._titles).index(path.stem) if book else 0
        return _fill(
            "page.html",
            with_mathematics=any("<math" in part for block in blocks for part in block.parts),
            title=_title(notebook, path),
            blocks=blocks,
            contents=[heading for heading in prose.headings if heading.level in (2, 3)],
            name=path.stem,
            book=book,
            before=book[:place][-1:],
            after=book[place + 1 :][:1],
            has_index=self._has_index,
        )

    def index(self, chapters: Mapping[Path, NotebookNode]) -> str:
        """The front page: each chapter's title, first explorer and the questions that its explorers ask."""
        cards = []
        for path, notebook in chapters.items():
            lesson = (cell for cell in notebook.cells if not is_solution(cell))
            outputs = (output for cell in lesson for output in cell.get("outputs", ()))
            explorers = [output for output in outputs if "question" in _mark(output)]
            questions = dict.fromkeys(output.metadata.nextfail.question for output in explorers)
            card = {"name": path.stem, "title": self._titles[path.stem], "questions": list(questions)}
            cards.append({**card, "picture": _picture(explorers[0], "image/png") if explorers else None})
        return _fill(
            "index.html", with_mathematics=False, title="When will the next failure come?", cards=cards
        )


def _fill(template: str, *, with_mathematics: bool, **values: Any) -> str:
    script = "\n".join((_ASSETS / name).read_text(encoding="utf-8") for name in ("site.js", "narrow.js"))
    fonts = _FONTS if with_mathematics else _FONTS[:-1]
    return _TEMPLATES.get_template(template).render(
        generator=GENERATOR,
        style=(_ASSETS / "site.css").read_text(encoding="utf-8"),
        fonts=[(face, data_url("font/woff2", (_ASSETS / file).read_bytes())) for file, face in fonts],
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        **values,
    )


def _title(notebook: NotebookNode, path: Path) -> str:
    prose = (cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"^# +(.+)", next(prose, ""), re.MULTILINE)
    return re.sub(r"[`*$]", "", heading[1]).strip() if heading else path.stem


def _blocks(notebook: NotebookNode, path: Path, prose: Prose) -> list[_Block]:
    """The cells in order. The words and the code of a solution, or of the answer to a guess, are one fold."""
    blocks = [_Block()]
    for number, cell in enumerate(notebook.cells, start=1):
        fold = _FOLD.fullmatch(cell.source) if is_solution(cell) and cell.cell_type == "markdown" else None
        title = "Solution" if is_solution(cell) else "Answer" if _has_tag(cell, "answer") else ""
        try:
            if title != blocks[-1].fold:
                blocks.append(_Block(title))
            if cell.cell_type == "markdown" and _FOLD_HEADINGS.get(cell.source) != title:
                text = fold[1] if fold else cell.source
                blocks[-1].parts.append(prose.markdown(text, cell.get("attachments")))
            elif cell.cell_type == "code" and cell.source.strip():
                blocks[-1].parts.extend(_code(cell, prose))
        except ValueError as error:
            raise NoAnswer(f"{path.name}, cell {number}: {error}") from error
    return blocks


def _has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def _mark(output: NotebookNode) -> Mapping[str, Any]:
    """What the workbook says of an output of its own."""
    mark: Mapping[str, Any] = output.get("metadata", {}).get("nextfail", {})
    return mark


def _code(cell: NotebookNode, prose: Prose) -> Iterator[str]:
    if any("prompt" in _mark(output) for output in cell.outputs):  # its code would give the answers away
        yield f'<section class="prompts">{"".join(_outputs(cell, prose))}</section>'
        return
    yield f'<pre class="code"><code>{highlighted(cell.source, "python")}</code></pre>'
    yield from _outputs(cell, prose)


def _outputs(cell: NotebookNode, prose: Prose) -> Iterator[str]:
    for output in cell.outputs:
        if output.output_type == "stream":
            yield _printed(output.text, output.name)
        elif output.output_type == "error":
            yield _printed(f"{output.ename}: {output.evalue}", "stderr")
        elif "caption" not in _mark(output):
            yield _displayed(output, prose)


def _printed(text: str, stream: str = "stdout") -> str:
    text = plain_text(text).rstrip()
    # Text set out in columns must scroll on a narrow screen; sentences can wrap.
    kind = "warning" if stream == "stderr" else "columns" if "  " in text else "sentence"
    return f'<pre class="output {kind}">{html.escape(text)}</pre>'


def _displayed(output: NotebookNode, prose: Prose) -> str:
    """The richest form of an output that works without a kernel."""
    data = output.data
    caption = prose.markdown(output.metadata.get("nextfail_caption", ""))
    if prompts.MIME in data:
        return _TEMPLATES.get_template("buttons.html").render(data[prompts.MIME])
    if checking.MIME in data:
        return _TEMPLATES.get_template("exercise.html").render(box=data[checking.MIME])
    if frames.MIME in data:
        grid, start = data[frames.MIME], 0
        for control in grid["controls"]:
            start = start * len(control["stops"]) + control["start"]
        return _TEMPLATES.get_template("explorer.html").render(
            grid=grid,
            explorer=grid["explorer"],
            caption=caption,
            shown=grid["frames"][grid["index"][start]],
            question=output.metadata.nextfail.question,
            alt=output.metadata["image/png"].alt,
        )
    if kind := next((kind for kind in _PICTURES if kind in data), None):
        return _TEMPLATES.get_template("picture.html").render(picture=_picture(output, kind), caption=caption)
    markup = prose.clean(data.get("text/html", ""))
    if re.search(r"<img|(^|>)\s*[^<\s]", markup):  # something is left once scripts are gone
        return f'<div class="rich">{markup}</div>'
    if text := data.get("text/markdown") or data.get("text/latex"):
        return f'<div class="rich">{prose.markdown(text)}</div>'
    if WIDGET_VIEW in data and re.match(r"\w+\(", data.get("text/plain", "")):
        return '<p class="note">In JupyterLab, a widget shows here.</p>'
    return _printed(data["text/plain"]) if "text/plain" in data else ""


def _picture(output: NotebookNode, kind: str) -> dict[str, Any]:
    given = output.metadata.get(kind, {})
    picture = {"alt": given.get("alt") or output.data.get("text/plain", "Figure"), "width": 0, "height": 0}
    picture["pieces"] = output.metadata.get("nextfail_pieces")
    if kind == "image/svg+xml":
        return {**picture, "source": data_url(kind, output.data[kind].encode())}
    content = base64.b64decode(output.data[kind])
    with Image.open(io.BytesIO(content)) as image:
        width = int(given.get("width", image.width))
        height = round(width * image.height / image.width)
    return {**picture, "source": data_url(kind, content), "width": width, "height": height}
