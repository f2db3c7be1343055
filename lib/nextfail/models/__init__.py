"""The models. Each declares its lives and its prior, and leaves the numbers to an engine."""

from nextfail.model import Model
from nextfail.models.location_scale import Lognormal, Normal, Weibull
from nextfail.models.rate import Exponential
from nextfail.models.shifted import ShiftedExponential

Model.rivals = (Weibull(), Lognormal(), Normal(), ShiftedExponential(), Exponential())
