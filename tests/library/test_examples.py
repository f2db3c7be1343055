"""Every public entry point has an example in its docstring, and every example holds."""

import doctest
import importlib
import pkgutil

import numpy as np
import pytest
from scipy import stats

import nextfail as nf

MODULES = [each.name for each in pkgutil.walk_packages(nf.__path__, "nextfail.")]


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_hold(name):
    globs = {"nf": nf, "np": np, "stats": stats}
    result = doctest.testmod(importlib.import_module(name), globs=globs, optionflags=doctest.ELLIPSIS)
    assert result.failed == 0


def test_every_public_name_has_an_example():
    data = [getattr(nf.datasets, name) for name in dir(nf.datasets)]
    public = [getattr(nf, name) for name in nf.__all__ if name not in ("datasets", "AccuracyWarning")]
    public += [each for each in data if callable(each) and each.__module__ == "nextfail.datasets"]
    named = [each for each in public if not each.__name__.startswith("_")]
    assert [each.__name__ for each in named if ">>>" not in each.__doc__] == []
