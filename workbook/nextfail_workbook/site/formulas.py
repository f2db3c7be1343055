"""The mathematics in Markdown, found as JupyterLab finds it and set as MathML."""

import re

from math_core import LatexError, LatexToMathML

from nextfail import NoAnswer

_BRACED = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
FORMULA = re.compile(
    r"""
      (?P<ticks>`+).+?(?P=ticks) | \\\$                    # code and \$ are no formulas
    | (?:\$\$|\\\\\[)(?P<display>.+?)(?:\$\$|\\\\\])
    | (?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\})
    | \\\\\((?P<bracketed>.+?)\\\\\)
    | \$(?P<inline>(?:\\text\{[^{}]*\}|\\.|[^$\\`\n]|\n(?!\s*\n))++)\$
    """,
    re.DOTALL | re.VERBOSE,
)
# What JupyterLab's MathJax takes and the converter does not, in words that it does.
_REWRITES = (
    (r"\n *> ", "\n"),  # a formula inside a quotation
    (r"\\\\\[-?[\d.]+[a-z]{2}\]", r"\\\\"),  # a row's extra space, which would be printed
    (r"\\[mh]box\b", r"\\text"),
    (r"\\(begin|end)\{split\}", r"\\\1{aligned}"),
    (r"\\begin\{eqnarray\*?\}", r"\\begin{darray}{rcl}"),
    (r"\\end\{eqnarray\*?\}", r"\\end{darray}"),
    (rf"\\substack{_BRACED}", r"\\begin{subarray}{c}\1\\end{subarray}"),
    (rf"\\DeclareMathOperator(\*?){_BRACED}{_BRACED}", r"\\newcommand{\2}{\\operatorname\1{\3}}"),
    (r"(?<!\\)\$([^$]*)\$", r"}\1\\text{"),  # mathematics inside \text
)
# Chromium puts the exponent of a \big bracket at mid-height unless the bracket is part of a larger row.
_SIZED_BASE = re.compile(r"(<msu\w+>)(<mo [^>]*minsize[^>]*>[^<]*</mo>)")
_NUMBERED = re.compile(r"\\begin\{(equation|align|alignat|gather|multline)\*?\}")


def latex_of(match: re.Match[str]) -> str:
    """The LaTeX in a match of `FORMULA`; empty if it is no formula."""
    return match["inline"] or match["bracketed"] or match["display"] or match["environment"] or ""


class Typesetter:
    """Sets the formulas of one notebook, in order, so that a macro defined in one serves the rest."""

    def __init__(self) -> None:
        self._mathml = LatexToMathML(global_group=True, fancy_error=False, allow_unreliable_rendering=True)

    def __call__(self, match: re.Match[str]) -> str:
        """A match of `FORMULA` as MathML, or a NoAnswer that quotes it."""
        latex, displayed = latex_of(match), bool(match["display"] or match["environment"])
        for pattern, replacement in _REWRITES:
            latex = re.sub(pattern, replacement, latex)
        if r"\tag" in latex and not _NUMBERED.search(latex):
            latex = rf"\begin{{equation*}}{latex}\end{{equation*}}"
        try:
            mathml = self._mathml.convert_with_global_state(latex, displaystyle=displayed)
        except LatexError as error:
            raise NoAnswer(f"cannot set {match[0]} ({error}); a plain dollar sign is \\$") from error
        mathml = _SIZED_BASE.sub(r"\1<mrow>\2<mi></mi></mrow>", mathml)
        return f'<span class="wide">{mathml}</span>' if displayed else mathml
