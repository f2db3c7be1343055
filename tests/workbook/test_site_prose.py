"""Markdown, mathematics and HTML on their way into a page."""

import html
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from nextfail_workbook.site.prose import Prose


@pytest.fixture
def prose(tmp_path):
    return Prose(tmp_path, {"01_first", "my notes"})


def test_aligned_equations_keep_their_rows(prose):
    markup = prose.markdown("So\n$$\\begin{aligned} a &= b \\\\\n c &= d\n+ e \\end{aligned}$$\nand on.")
    assert markup.count("<mtr") == 2
    assert "<li>" not in markup
    assert "&amp;" not in markup


def test_a_bar_in_a_formula_does_not_split_a_table_cell(prose):
    markup = prose.markdown("| a | b |\n|---|---|\n| $p(x|y)$ | last |")
    assert re.search(r"<td><math>.*\|.*</math></td>\s*<td>last</td>", markup)


@pytest.mark.parametrize(
    "source",
    ["`$a$` and `$`", "```\n$a$\n```", "    $a$", r"\$5 or \$6", "costs $5\n\nor $6", "![$a$](b.png)"],
)
def test_dollars_that_are_no_formula_stay(prose, source):
    markup = prose.markdown(source)
    assert "<math" not in markup
    assert markup.count("$") == source.count("$")


@pytest.mark.parametrize(
    ("source", "text"),
    [
        (r"$$a \tag{7}$$", "a(7)"),
        (r"$$\begin{split} a &= b \end{split}$$", "a=b"),
        (r"\begin{eqnarray} a &=& b \end{eqnarray}", "a=b"),
        (r"$\mbox{if} x$", "ifx"),
        (r"$\text{if $x$}$", "ifx"),
        (r"$a_{\substack{i \\ j_{1}}}$", "aij1"),
        (r"$\DeclareMathOperator{\V}{Var} \V x$", "Varx"),
        (r"\\(a\\) \\[b\\]", "ab"),
        (r"$$a \\[2pt] b$$", "ab"),
    ],
)
def test_what_jupyterlab_sets_is_set_here(prose, source, text):
    markup = prose.markdown(source)
    assert "<math" in markup
    assert re.sub(r"<.*?>|\s|&ApplyFunction;", "", markup) == text


def test_a_macro_defined_in_one_cell_serves_the_next(prose):
    with pytest.raises(ValueError, match=r"cannot set \$\\life\$"):
        prose.markdown(r"$\life$")
    prose.markdown(r"$\newcommand{\life}{\theta}$")
    assert "θ" in prose.markdown(r"$\life$")


def test_headings_get_jupyterlabs_anchors_once_each(prose):
    markup = prose.markdown("## Try *this*\n## Try this\n### The $m$ seen")
    assert re.findall(r'id="(.*?)"', markup) == ["Try-this", "Try-this-", "The-$m$-seen"]
    assert "<math" in prose.headings[2].markup


@pytest.mark.parametrize(
    ("address", "link"),
    [
        ("01_first.ipynb#Exercises", ["01_first.html#Exercises"]),
        ("./my%20notes.ipynb", ["my%20notes.html"]),
        ("02_not_rendered.ipynb", []),
        ("../docs/cli.md", []),
        ("#Exercises", ["#Exercises"]),
        ("https://example.org/a.ipynb", ["https://example.org/a.ipynb"]),
    ],
)
def test_links_lead_to_pages_that_exist(prose, address, link):
    assert re.findall(r'href="(.*?)"', prose.markdown(f"[there]({address})")) == link


def test_pictures_are_taken_in_or_left_out(prose, tmp_path):
    Image.new("RGB", (2, 2)).save(tmp_path / "the rig.png")
    source = '![a](the%20rig.png) ![b](attachment:b.png) <img src="https://example.org/c.png" alt="c">'
    markup = prose.markdown(source, {"b.png": {"image/png": "AAAA"}})
    assert re.findall(r'src="(.*?),', markup) == ["data:image/png;base64"] * 2
    assert "example.org" not in markup
    assert 'alt="c"' in markup


def test_scripts_and_frames_are_dropped(prose):
    markup = prose.markdown('<script>a()</script><iframe src="b.html"></iframe><b onclick="c()">kept</b>')
    assert markup.strip() == "<b>kept</b>"


@given(st.text("ab $<>&\"'|_*\\{}", min_size=1))
def test_code_is_shown_as_typed(code):
    markup = Prose(None, set()).markdown(f"```\n{code}\n```")
    assert html.unescape(re.fullmatch(r"<pre><code>(.*)\n</code></pre>\n", markup)[1]) == code
