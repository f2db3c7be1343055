"""The bundled data sets in the text that a user might have pasted."""

import numpy as np

import nextfail as nf


def _stopped(lives: np.ndarray, failures: int, header: str) -> str:
    seen = np.sort(lives)[:failures]
    rows = [f"{time:g},F,1" for time in seen] + [f"{seen[-1]:g},S,{len(lives) - failures}"]
    return "\n".join([f"{header},state,count", *rows])


def _in_service(sample: nf.Sample, header: str) -> str:
    rows = zip(sample.rows.lower, np.isinf(sample.rows.upper), sample.rows.count, strict=True)
    lines = [f"{age:g},{'S' if alive else 'F'},{count}" for age, alive, count in rows]
    return "\n".join([f"{header},state,count", *lines])


FLEET = "bearing cages in service, 6 of 1,703 failed"
EXAMPLES = {
    "repairable items, 20 of 30 failed": _stopped(nf.datasets.repairable_items(), 20, "time"),
    "ball bearings, 15 of 23 failed": _stopped(nf.datasets.ball_bearings(), 15, "million revolutions"),
    "steel specimens, 14 of 20 failed": _stopped(nf.datasets.steel_fatigue(), 14, "life"),
    FLEET: _in_service(nf.datasets.bearing_cages(), "hours"),
}
DEFAULT = next(iter(EXAMPLES))
