"""Markdown and HTML from a notebook, as HTML that runs no script and fetches nothing."""

import base64
import html
import mimetypes
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import nh3
from markdown_it import MarkdownIt
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name
from pygments.util import ClassNotFound

from .formulas import FORMULA, Typesetter, latex_of

_MARK = re.compile("\ue000([0-9]+)\ue001")
_MARK_OR_LITERAL = re.compile(rf"""<code[ >].*?</code>|<(?:"[^"]*"|[^">])*>|{_MARK.pattern}""", re.DOTALL)
_HEADING = re.compile(r"<h([1-6])>(.*?)</h\1>", re.DOTALL)
_AS_ANCHOR = str.maketrans(" ‘’“”", "-''\"\"")
_PUNCTUATED = re.compile(r"<math>(?:(?!</math>).)*</math>[.,;:?)]+", re.DOTALL)
_ATTRIBUTES = {
    **nh3.ALLOWED_ATTRIBUTES,
    "*": {"class", "id", "style", "title", "lang"},
    "a": {"href", "download", "name"},
    "details": {"open"},
}
_STYLES = {"color", "background-color", "text-align", "font-weight", "font-style", "width", "padding"}


def highlighted(code: str, language: str, _attributes: str = "") -> str:
    """Code as spans for the style sheet to colour."""
    try:
        lexer = get_lexer_by_name(language)
    except ClassNotFound:
        return html.escape(code)
    return str(highlight(code, lexer, HtmlFormatter(nowrap=True)))


def data_url(media_type: str, content: bytes) -> str:
    """A file as an address that holds it."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _text(markup: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


@dataclass(frozen=True)
class Heading:
    """An entry of a page's contents."""

    level: int
    anchor: str
    markup: str


class Prose:
    """Converts the text of one notebook, and collects its headings.

    Parameters
    ----------
    folder
        The notebook's folder, where its pictures are.
    pages
        The names, without suffix, of the notebooks that have a page beside this one.
    """

    def __init__(self, folder: Path, pages: set[str]) -> None:
        self.headings: list[Heading] = []
        self._folder = folder
        self._pages = pages
        self._markdown = MarkdownIt("commonmark", {"highlight": highlighted, "typographer": True})
        self._markdown.enable(["table", "strikethrough", "smartquotes"])
        self._typeset = Typesetter()

    def markdown(self, source: str, attachments: Mapping[str, Mapping[str, str]] | None = None) -> str:
        """Convert Markdown with its mathematics. A formula that cannot be set raises NoAnswer."""
        formulas: list[re.Match[str]] = []

        # As in JupyterLab, formulas are lifted out before Markdown can take a | for a column.
        def lift(match: re.Match[str]) -> str:
            if not latex_of(match):
                return match[0]
            formulas.append(match)
            return f"\ue000{len(formulas) - 1}\ue001"

        def as_typed(markup: str) -> str:
            return _MARK.sub(lambda mark: html.escape(formulas[int(mark[1])][0]), markup)

        def put_back(match: re.Match[str]) -> str:
            return self._typeset(formulas[int(match[1])]) if match[1] else as_typed(match[0])

        def anchored(match: re.Match[str]) -> str:
            # JupyterLab's rule, so that a link to a heading works in both places.
            anchor = _text(as_typed(match[2])).strip().translate(_AS_ANCHOR)
            while any(heading.anchor == anchor for heading in self.headings):
                anchor += "-"
            markup = re.sub(r"</?a\b[^>]*>", "", _MARK_OR_LITERAL.sub(put_back, match[2]))
            self.headings.append(Heading(int(match[1]), anchor, markup))
            return f'<h{match[1]} id="{html.escape(anchor)}">{match[2]}</h{match[1]}>'

        markup = self.clean(self._markdown.render(FORMULA.sub(lift, source)), attachments)
        markup = _MARK_OR_LITERAL.sub(put_back, _HEADING.sub(anchored, markup))
        return _PUNCTUATED.sub(r'<span class="unbroken">\g<0></span>', markup)

    def clean(self, markup: str, attachments: Mapping[str, Mapping[str, str]] | None = None) -> str:
        """Keep what is harmless in some HTML, with its pictures inside and its links between pages."""

        def rewrite(tag: str, attribute: str, value: str) -> str | None:
            if attribute == "src":
                return self._picture(value, attachments or {})
            return self._link(value) if attribute == "href" else value

        cleaned = nh3.clean(
            markup,
            attributes=_ATTRIBUTES,
            attribute_filter=rewrite,
            url_schemes={"http", "https", "mailto", "data", "attachment"},
            filter_style_properties=_STYLES,
        )
        return cleaned.replace("<table", '<div class="wide"><table').replace("</table>", "</table></div>")

    def _link(self, address: str) -> str | None:
        """A link to a notebook leads to its page. One to any other file would break, and is left as text."""
        path, mark, fragment = address.partition("#")
        if ":" in path or not path:
            return address
        file = Path(unquote(path))
        has_page = file.suffix in (".ipynb", ".html") and file.stem in self._pages
        return f"{quote(file.stem)}.html{mark}{fragment}" if has_page else None

    def _picture(self, address: str, attachments: Mapping[str, Mapping[str, str]]) -> str | None:
        """A picture that is not at hand gives way to its alternative text."""
        if address.startswith("data:"):
            return address
        if address.startswith("attachment:"):
            bundle = attachments.get(unquote(address.removeprefix("attachment:")), {})
            return next((f"data:{kind};base64,{content}" for kind, content in bundle.items()), None)
        if ":" in address or address.startswith("//"):
            return None
        file = self._folder / unquote(urlsplit(address).path)
        kind = mimetypes.guess_type(file)[0] or ""
        return data_url(kind, file.read_bytes()) if kind.startswith("image/") and file.is_file() else None
