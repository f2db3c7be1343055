"""What was written against release 0.1 keeps working: its names, their arguments, and a few results."""

import importlib
import inspect

import numpy as np
import pytest
from scipy import stats

import nextfail as nf
import nextfail_workbook as wb

TEST = nf.censored(nf.datasets.ball_bearings()[:12], n=23)
LOWS = nf.records(nf.datasets.steel_fatigue(), k=2, lower=True)
LEFT = nf.life_data([3, 8, 9, 14], [5, 11, 20, 20])
MIXTURE = nf.Mixture(
    nf.Component("exponential", 0.05), nf.Component("weibull", 0.01, stats.uniform(1, 2)), stats.beta(2, 2)
)
FIT = nf.Exponential().fit(TEST)

# For each thing, its members: a name, and after a colon its first arguments in their order.
NAMES = {
    "nf": """AccuracyWarning Component:family,theta,a Exponential:prior Gamma:shape GammaPrior:alpha,beta
        GeneralizedExponential:prior,rate GeneralizedOrderStatistics:n,m,k LocationScale Lognormal
        Loss:width,early,late Mixture:one,other,weight,log_factor,digits Normal OrderStatistics:n
        PriorMixture:priors,weights Records:k,lower Sample:values,scheme,first,until,withdrawn,positions
        ShiftedExponential Weibull censored:times,n,first,until kl_risk:m,N,plug_in,prior,theta
        life_data:failures,suspensions pair_kl_risk:n,m,r,s,plug_in,prior,theta records:series,k,lower
        simulate_coverage:rule,n,m,rank,new,truth,prior,plug_in,trials,rng""",
    "nf.datasets": "ball_bearings repairable_items steel_fatigue",
    "TEST": "values scheme n first m running withdrawn until end time_on_test exact_coverage positions",
    "FIT": """predict:rank,new predict_median:new predict_count:by,after,new check:level estimate theta
        weights predict_next:N predict_pair:r,s model sample""",
    "FIT.theta": "pdf:theta cdf:theta mean interval:level rvs:size,rng",
    "FIT.predict(23)": """pdf:t cdf:t sf:t ppf:q isf:q mean median rvs:size,rng interval:level support
        lower_bound:level upper_bound:level shortest:level hpd:level optimal:loss risk:lower,upper,loss""",
    "FIT.predict_count(99)": "pmf:k cdf:k sf:k ppf:q mean interval:level",
    "FIT.predict_next(2)": """ranks pdf:times rvs:size,rng mean time_on_test hpd:level pareto spacing:i,given
        spacings_sf:waits spacing_correlation""",
    "FIT.predict_pair(13, 20)": """pdf:x_r,x_s rvs:size,rng mean contour:density first second gap
        second_given:x_r first_given_gap:gap regression:x_r hpd:level
        two_step:level,first,second,first_level""",
    "FIT.check()": "passed p_value verdict suggestion times expected observed lower upper extrapolation:time",
    "FIT.estimate()": "pdf:t cdf:t sf:t hazard:t cumulative_hazard:t simulate:scheme,m,size,rng",
    "MIXTURE.fit(LEFT)": "error logpdf marginal:name quantile:name,q draw:size,rng",
    "MIXTURE.given(p=0.5, a2=2)": "weight one other",
    "wb": """EXPLORERS DataPanel figure:alt,panels,rows,height write_report:sample,path,name
        read:path,time,state,count,failed,sheet,decimal,encoding,units,quiet""",
    "module('style')": "ALTERNATIVE DATA GUIDE MISS POSTERIOR PREDICTION PRIOR SECOND TRUTH figure",
    "module('controls')": "Slider Choice Steps Toggle",
    "module('explorer')": "Explorer Simulation NoAnswer may_have_no_answer",
    "module('published')": "record_tables mixture_tables",
}
# As release 0.1 computed them.
RESULTS = {
    "nf.Exponential().fit(TEST).predict(23).interval(0.9)": [205.7684, 777.2933],
    "nf.Exponential().fit(TEST).predict_pair(13, 20).hpd(0.9).volume": [6660.892],
    "nf.Exponential().fit(TEST).predict_pair(13, 20).two_step(0.9).first": [67.8, 100.5893],
    "nf.Exponential().fit(TEST).predict_next(3).hpd(0.9).constant": [0.5087829],
    "nf.Weibull().fit(TEST).predict(20).optimal(nf.Loss(1, 4, 9)).risk": [1.357931],
    "nf.Lognormal().fit(LEFT).predict(6).interval(0.9)": [25.22531, 3039.967],
    "nf.Normal().fit(TEST).predict_median(6).mean()": [66.73888],
    "nf.Gamma(3).fit(LEFT).predict_count(30).pmf(1)": [0.3983897],
    "nf.ShiftedExponential().fit(LEFT).predict(1, new=4).interval(0.9)": [-4.277094, 25.62583],
    "nf.GeneralizedExponential(rate=0.0062).fit(LOWS).predict(2, new=5).shortest(0.9)": [28.7964, 338.0507],
    "nf.GeneralizedExponential(rate=0.0062).fit(LOWS).mspe(2, new=5)": [10535.61],
    "nf.Weibull().fit(LEFT).estimate().sf(10)": [0.6643181],
    "nf.Weibull().fit(TEST).check().p_value": [0.073],
    "MIXTURE.fit(LEFT).predict(5).median()": [26.3318],
    "nf.pair_kl_risk(23, 12, 13, 20)": [0.2457406],
}


def module(name):
    return importlib.import_module(f"{wb.__name__}.{name}")


@pytest.mark.parametrize("thing", NAMES)
def test_the_released_names_take_their_released_arguments(thing):
    owner = eval(thing)
    for name, _, listed in (entry.partition(":") for entry in NAMES[thing].split()):
        member, arguments = getattr(owner, name), listed.split(",") if listed else []
        assert not arguments or list(inspect.signature(member).parameters)[: len(arguments)] == arguments, (
            name
        )


@pytest.mark.parametrize("call", RESULTS)
def test_the_released_results_stand(call):
    assert np.ravel(eval(call)) == pytest.approx(RESULTS[call], rel=1e-5)
