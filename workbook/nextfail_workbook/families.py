"""The families of lives that the commands, the report and the explorers offer.

The library is imported only when a model is built, so that ``--help`` can list them at once.
"""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Family:
    """A family: its value for ``--model``, its name in a sentence, its class, and what it assumes.

    `needs` is the argument that must be given, `spread` the one that takes a known shape or a prior on it,
    and `parts` are the families that an average is made of.
    """

    key: str
    name: str
    class_name: str
    assumption: str
    needs: str | None = None
    spread: str | None = None
    parts: tuple[str, ...] = ()

    def model(self, **arguments: Any) -> Any:
        """Build the library's model. An average hands the arguments to each of its parts."""
        import nextfail as nf

        build = getattr(nf, self.class_name)
        if self.parts:
            return build(*(FAMILIES[part].model(**arguments) for part in self.parts))
        return build(**arguments)


_ALL = (
    Family(
        "exponential",
        "exponential",
        "Exponential",
        "a constant failure rate: units neither age nor improve",
    ),
    Family(
        "weibull",
        "Weibull",
        "Weibull",
        "a failure rate that rises or falls as a power of age",
        spread="shape",
    ),
    Family("lognormal", "lognormal", "Lognormal", "a logarithm that is normal", spread="sigma"),
    Family(
        "normal",
        "normal",
        "Normal",
        "a bell shape that is symmetric about the mean",
        spread="sigma",
    ),
    Family(
        "shifted-exponential",
        "shifted exponential",
        "ShiftedExponential",
        "a time without failures, then a constant failure rate",
    ),
    Family("gamma", "gamma", "Gamma", "a shape that is known", needs="shape"),
    Family(
        "generalized-exponential",
        "generalized exponential",
        "GeneralizedExponential",
        "a rate that is known",
        needs="rate",
    ),
    Family(
        "average",
        "Weibull or lognormal",
        "Average",
        "each of the two weighted by how well it explains the data",
        parts=("weibull", "lognormal"),
    ),
)
FAMILIES = {family.key: family for family in _ALL}
# Those that a report sets side by side. The first that can be fitted stands in for one that cannot.
COMPARED = ("exponential", "weibull", "lognormal", "normal", "average")
