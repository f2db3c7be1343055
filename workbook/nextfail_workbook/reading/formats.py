"""The marks of censoring that a spreadsheet's number format shows, although the cell holds a bare number."""

import operator
import re
from functools import lru_cache

_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_TESTS["<>"] = operator.ne
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?[0-9]+(?:\.[0-9]+)?)\]")
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
# A quoted or escaped text; or a colour, a condition, padding or an exponent, which show no mark; or a sign.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|[eE][-+]|(General|.)', re.IGNORECASE)


def may_mark(number_format: str) -> bool:
    return any(template != "{}" for _, template in _sections(number_format))


def as_shown(value: float, number_format: str) -> float | str:
    """The value, as in '1000+' if its format marks it so."""
    for condition, template in _sections(number_format):
        if condition is None or _TESTS[condition[0]](value, condition[1]):
            # With a fourth decimal, 1.234 cannot be taken for thousands.
            digits = re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.15g}")
            return value if template == "{}" else template.format(digits)
    return value


@lru_cache(maxsize=1000)
def _sections(number_format: str) -> list[tuple[tuple[str, float] | None, str]]:
    sections = []
    for section in _SECTION.findall(number_format[:255])[:3]:
        condition = _CONDITION.search(section)
        shown = ""
        for text, escaped, sign in _TOKEN.findall(section):
            shown += "\0" if sign in ("0", "#", "?") or len(sign) > 1 else text + escaped + sign
        before, _, after = shown.partition("\0")
        # A + in front is a sign, and no mark.
        template = (
            "{}+"
            if "+" in after or re.search("[>≥]", shown)
            else "<{}"
            if re.search("[<≤]", before)
            else "{}"
        )
        sections.append(((condition[1], float(condition[2])) if condition else None, template))
    return sections
