"""Published data sets. Each function returns a new array, or a sample where there are survivors."""

import numpy as np

from nextfail.arrays import Array
from nextfail.field_data import durations, inspections
from nextfail.samples import Sample


def repairable_items() -> Array:
    """Return 30 times between failures of repairable items, sorted.

    From Murthy, Xie and Jiang (2004), as used by Asgharzadeh, Marchand and Saadati Nik (2024).

    Examples
    --------
    >>> nf.datasets.repairable_items()[:4]
    array([0.11, 0.3 , 0.4 , 0.45])
    """
    return _parse(
        "0.11 0.30 0.40 0.45 0.59 0.63 0.70 0.71 0.74 0.77 0.94 1.06 1.17 1.23 1.23 "
        "1.24 1.43 1.46 1.49 1.74 1.82 1.86 1.97 2.23 2.37 2.46 2.63 3.46 4.36 4.73"
    )


def steel_fatigue() -> Array:
    """Return the lives of 20 steel specimens at stress amplitude 35.5, in their published order and unit.

    As used by Vidović (2019), who takes the generalized exponential's rate to be 0.0062.

    Examples
    --------
    >>> nf.records(nf.datasets.steel_fatigue(), lower=True).values
    array([156., 125., 112.])
    """
    return _parse("156 173 125 852 559 442 168 286 261 227 285 253 166 133 309 247 112 202 365 702")


def ball_bearings() -> Array:
    """Return the lives of 23 ball bearings in millions of revolutions, sorted (Lieblein and Zelen, 1956).

    Examples
    --------
    >>> nf.censored(nf.datasets.ball_bearings(), n=23).describe()
    '23 failures of 23 units'
    """
    return _parse(
        "17.88 28.92 33.00 41.52 42.12 45.60 48.40 51.84 51.96 54.12 55.56 67.80 "
        "68.64 68.64 68.88 84.12 93.12 98.64 105.12 105.84 127.92 128.04 173.40"
    )


def bearing_cages() -> Sample:
    """Return 1,703 bearing cages of aircraft engines, in hours: 6 broke, and the rest were still in service.

    From Abernethy, Breneman, Medlin and Reinman (1983), Weibull Analysis Handbook, AFWAL-TR-83-2079. The
    survivors' ages are the middles of classes of 100 hours.

    Examples
    --------
    >>> nf.datasets.bearing_cages().describe()
    '6 failures of 1,703 units; 1,697 survived at ages 50 to 2050'
    """
    failures = _parse("230 334 423 990 1009 1510")
    in_service = _parse("288 148 124 111 106 99 110 114 119 127 123 93 47 41 27 11 6 0 1 0 2")
    ages = np.append(failures, 50 + 100 * np.arange(len(in_service)))
    return durations(ages, np.arange(len(ages)) < 6, counts=np.append(np.ones(6), in_service))


def turbine_wheels() -> Sample:
    """Return 432 turbine wheels, each inspected once for cracks. The ages are in hundreds of hours.

    From Nelson (1982), Applied Life Data Analysis. A cracked wheel failed at some age before its inspection.

    Examples
    --------
    >>> nf.datasets.turbine_wheels().describe()
    '106 failures of 432 units; 106 of them not timed exactly; 326 survived at ages 4 to 46'
    """
    ages = _parse("4 10 14 18 22 26 30 34 38 42 46")
    cracked, sound = _parse("0 4 2 7 5 9 9 6 22 21 21"), _parse("39 49 31 66 25 30 33 7 12 19 15")
    lower, upper = np.append(0 * ages, ages), np.append(ages, ages + np.inf)
    return inspections(lower, upper, counts=np.append(cracked, sound))


def _parse(text: str) -> Array:
    return np.array(text.split(), dtype=float)
