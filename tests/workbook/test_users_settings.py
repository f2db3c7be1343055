"""A user's own matplotlib settings change none of the workbook's pictures."""

import matplotlib as mpl

import nextfail_workbook as wb
from nextfail_workbook import style

SETTINGS = {"text.usetex": True, "text.color": "white", "axes.labelsize": 40, "lines.marker": "x"}


def test_a_figure_ignores_them_and_leaves_them_in_force(monkeypatch):
    shown = []
    monkeypatch.setattr(style, "display", lambda data, **_: shown.append(data))
    for settings in ({}, SETTINGS):
        with mpl.rc_context(settings):
            with wb.figure("a line", height=1.5) as ax:
                ax.plot([1, 2])
                ax.set(title="95% & θ", xlabel="time")
            assert all(mpl.rcParams[name] == value for name, value in settings.items())
    assert shown[0] == shown[1]
