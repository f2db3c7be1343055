"""The controls of an explorer. A slider's range may depend on the controls declared before it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from types import SimpleNamespace
from typing import Any

import ipywidgets
import numpy as np

Values = Mapping[str, Any]
Bound = float | Callable[[Any], float]

_SYMBOLS = {"alpha": "α", "beta": "β", "lam": "λ", "theta": "θ", "sigma": "σ", "mu": "μ", "m_tilde": "m̃"}
_SYMBOLS |= {"c1": "c₁", "c2": "c₂", "a1": "a₁", "a2": "a₂", "theta1": "θ₁", "theta2": "θ₂"}

# Each label stands above its control, which leaves a long track for the hand.
CONTROLS_CSS = """
.nextfail-controls { display: grid !important; grid-template-columns: repeat(auto-fill, minmax(235px, 1fr));
  gap: 0 14px; align-items: end; overflow: visible !important; }
.nextfail-controls > .widget-inline-hbox { flex-wrap: wrap; width: auto; height: auto; margin: 2px;
  overflow: visible; }
.nextfail-controls select { height: 28px !important; }
.nextfail-controls .widget-label { width: 100%; margin: 0; text-align: left; line-height: 20px; }
.nextfail-controls .widget-checkbox > .widget-label { width: auto; }
.nextfail-controls .slider-container { flex: 1 1 0; }
.nextfail-controls .widget-readout { min-width: 42px; max-width: 90px; }
.nextfail-controls > .nextfail-idle { opacity: 0.4; }
"""


@dataclass(frozen=True)
class Control(ABC):
    """What every control has. `main=False` folds it away; `symbol=""` shows the meaning alone.

    `active` is a function of all the controls, such as ``lambda v: v.view == "pair"``. Where it is false
    the control does nothing, and is greyed out.
    """

    name: str
    meaning: str
    default: Any
    _: KW_ONLY
    main: bool = True
    symbol: str | None = None
    colour: str = "#555555"
    active: Callable[[Any], bool] | None = None

    @property
    def label(self) -> str:
        """The symbol and its meaning, as in "m, failures seen"."""
        return f"{self._sign}, {self.meaning}" if self._sign else self.meaning

    @property
    def _sign(self) -> str:
        if self.symbol is None:
            return _SYMBOLS.get(self.name, self.name if len(self.name) == 1 else "")
        return self.symbol

    def setting(self, value: Any) -> str:
        """The control at a value, in few words: "m = 5"."""
        return f"{self._sign} = {self.text(value)}" if self._sign else f"{self.meaning}: {self.text(value)}"

    def matters(self, values: Values) -> bool:
        """Whether it does anything at this position."""
        return self.active is None or bool(self.active(SimpleNamespace(**values)))

    def reaches(self, value: Any, values: Values) -> bool:
        """Whether a hand could set it to exactly this value."""
        return bool(self.valid(value, values) == value)

    def text(self, value: Any) -> str:
        """A value as the reader sees it."""
        return f"{value:g}" if isinstance(value, float) else str(value)

    def valid(self, value: Any, earlier: Values) -> Any:
        """The nearest value that the earlier controls allow."""
        return value

    def update(self, widget: Any, values: Values) -> None:
        """Bring the widget into line with a valid set of values."""
        widget.value = values[self.name]

    @abstractmethod
    def stops(self, earlier: Values, count: int) -> list[Any]:
        """At most `count` values from one end to the other."""

    @abstractmethod
    def widget(self) -> Any:
        """A new widget, to be placed by `update`."""


@dataclass(frozen=True)
class Slider(Control):
    """A number from `low` to `high`; whole if `step` is an int.

    A bound may be a function of the earlier controls, such as ``lambda v: v.n - 1``.
    """

    low: Bound
    high: Bound
    step: float = 1

    def bounds(self, earlier: Values) -> tuple[float, float]:
        """The range that the earlier controls allow."""
        known = SimpleNamespace(**earlier)
        low, high = (self._number(end(known) if callable(end) else end) for end in (self.low, self.high))
        if low > high:
            raise ValueError(f"'{self.label}' has no value from {low} to {high}, given {dict(earlier)}")
        return low, high

    def valid(self, value: Any, earlier: Values) -> float:
        low, high = self.bounds(earlier)
        return min(max(self._number(value), low), high)

    def reaches(self, value: Any, values: Values) -> bool:
        steps = (value - self.bounds(values)[0]) / self.step
        return math.isclose(self.valid(value, values), value) and abs(steps - round(steps)) < 1e-6

    def stops(self, earlier: Values, count: int) -> list[Any]:
        low, high = self.bounds(earlier)
        steps = np.round(np.linspace(0, (high - low) / self.step, count))
        return sorted({self.valid(low + self.step * step, earlier) for step in steps})

    def widget(self) -> Any:
        if isinstance(self.step, int):
            slider = ipywidgets.IntSlider(step=self.step, description=self.label)
        else:
            decimals = len(np.format_float_positional(self.step, 12).partition(".")[2].rstrip("0"))
            slider = ipywidgets.FloatSlider(
                step=self.step, readout_format=f".{decimals}f", description=self.label
            )
        slider.style.handle_color = self.colour
        return slider

    def update(self, widget: Any, values: Values) -> None:
        low, high = self.bounds(values)
        with widget.hold_sync():
            # ipywidgets refuses min > max even for a moment.
            widget.max = max(high, widget.max)
            widget.min, widget.max, widget.value = low, high, values[self.name]

    def _number(self, value: float) -> float:
        return round(value) if isinstance(self.step, int) else float(f"{value:.12g}")


@dataclass(frozen=True)
class Choice(Control):
    """One of a few `options`, in a drop-down list."""

    options: Sequence[Any]

    def valid(self, value: Any, earlier: Values) -> Any:
        if value not in self.options:
            raise ValueError(f"'{self.label}' is one of {list(self.options)}, not {value!r}")
        return value

    def stops(self, earlier: Values, count: int) -> list[Any]:
        places = np.unique(np.round(np.linspace(0, len(self.options) - 1, count)))
        return [self.options[int(place)] for place in places]

    def widget(self) -> Any:
        return ipywidgets.Dropdown(
            options=[(self.text(one), one) for one in self.options], description=self.label
        )


@dataclass(frozen=True)
class Steps(Choice):
    """A slider over listed values, for uneven scales such as 1, 2, 5, 10, 100."""

    def widget(self) -> Any:
        options = [(self.text(one), one) for one in self.options]
        slider = ipywidgets.SelectionSlider(options=options, description=self.label)
        slider.style.handle_color = self.colour
        return slider


@dataclass(frozen=True)
class Toggle(Control):
    """On or off."""

    def text(self, value: Any) -> str:
        return "on" if value else "off"

    def stops(self, earlier: Values, count: int) -> list[Any]:
        return [False, True]

    def widget(self) -> Any:
        return ipywidgets.Checkbox(description=self.label, indent=False)


def settle(controls: Sequence[Control], wanted: Values) -> dict[str, Any]:
    """The valid values nearest to those wanted. Earlier controls win; missing ones take their default."""
    names = [control.name for control in controls]
    if unknown := sorted(set(wanted) - set(names)):
        raise ValueError(f"there is no control {unknown[0]!r}: choose from {', '.join(names)}")
    values: dict[str, Any] = {}
    for control in controls:
        values[control.name] = control.valid(wanted.get(control.name, control.default), values)
    return values
