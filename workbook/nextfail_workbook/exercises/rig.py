"""The test of chapters 0 to 2, and the mistake that their exercises share."""

from typing import Any

import nextfail as nf

PLUG_IN = "That is the plug-in's answer: it treats the estimated parameters as known."
_CERTAIN = 1e8  # a prior worth this many failures fixes the rate


def rig(m: int = 20) -> nf.Sample:
    """The thirty repairable items, at their m-th failure."""
    return nf.censored(nf.datasets.repairable_items()[:m], n=30)


def plug_in(test: nf.Sample) -> Any:
    """An exponential posterior that is certain of the estimate m/x."""
    return nf.Exponential(nf.GammaPrior(_CERTAIN, _CERTAIN * test.time_on_test / test.m)).fit(test)
