"""Every explorer of the workbook, by name."""

from collections.abc import Callable

from nextfail_workbook.widgets.explorer import Explorer

from . import costs, fleets, mixtures, own_data, records, regions, start

EXPLORERS: dict[str, Callable[..., Explorer]] = {
    **start.EXPLORERS,
    **regions.EXPLORERS,
    **costs.EXPLORERS,
    **records.EXPLORERS,
    **mixtures.EXPLORERS,
    **own_data.EXPLORERS,
    **fleets.EXPLORERS,
}
