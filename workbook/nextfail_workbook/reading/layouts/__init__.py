"""One module for each way of laying out life data.

Each has a function `read` that gives the table's units, or None if the table is not of its kind. One that
knows its kind but cannot read this table raises a NoAnswer. The first to answer wins, so the order below
runs from the most particular. To add a layout, write such a module and list it here.
"""

from nextfail_workbook.reading.ages import find_ages
from nextfail_workbook.reading.reader import Reader, Units

from . import (
    at_risk,
    bounds,
    calendar,
    durations,
    inspected,
    life_table,
    present_age,
    side_by_side,
    warranty,
    warranty_long,
)

# These find their own times: read(reader).
_WHOLE_TABLES = [warranty, warranty_long, calendar, present_age, side_by_side]
# These say what happened at the ages that were found for them: read(reader, ages).
_AT_AGES = [at_risk, inspected, life_table, bounds]


def read_units(reader: Reader) -> Units:
    for layout in _WHOLE_TABLES:
        if units := layout.read(reader):
            return units
    ages = find_ages(reader)
    for layout in _AT_AGES:
        if units := layout.read(reader, ages):
            return units
    return durations.read(reader, ages)
