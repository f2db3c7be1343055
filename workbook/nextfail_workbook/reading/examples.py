"""The bundled data sets as running tests, in the text that a user might have pasted."""

import numpy as np

import nextfail as nf


def _stopped(lives: np.ndarray, failures: int, header: str) -> str:
    seen = np.sort(lives)[:failures]
    rows = [f"{time:g},F,1" for time in seen] + [f"{seen[-1]:g},S,{len(lives) - failures}"]
    return "\n".join([f"{header},state,count", *rows])


EXAMPLES = {
    "repairable items, 20 of 30 failed": _stopped(nf.datasets.repairable_items(), 20, "time"),
    "ball bearings, 15 of 23 failed": _stopped(nf.datasets.ball_bearings(), 15, "million revolutions"),
    "steel specimens, 14 of 20 failed": _stopped(nf.datasets.steel_fatigue(), 14, "life"),
}
DEFAULT = next(iter(EXAMPLES))
