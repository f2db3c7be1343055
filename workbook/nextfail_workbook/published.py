"""Figures as a paper prints them, to hold against our own."""

import csv
from importlib.resources import files
from typing import NamedTuple


class PrintedRow(NamedTuple):
    """One printed 95% prediction of the r-th of N new lives, from k-records and a Gamma(α, β) prior."""

    table: int
    k: int
    N: int
    r: int
    alpha: float
    beta: float
    interval: tuple[float, float]
    hpd: tuple[float, float]
    mean: float
    mspe: float


def record_tables() -> list[PrintedRow]:
    """The 96 rows of Tables 1 to 4 in Z. Vidović, Stats 2 (2019), which is licensed under CC BY 4.0."""
    return [
        PrintedRow(
            **{name: int(row[name]) for name in ("table", "k", "N", "r")},
            alpha=float(row["alpha"]),
            beta=float(row["beta"]),
            interval=(float(row["lower"]), float(row["upper"])),
            hpd=(float(row["hpd_lower"]), float(row["hpd_upper"])),
            mean=float(row["mean"]),
            mspe=float(row["mspe"]),
        )
        for row in _rows("vidovic2019_tables.csv")
    ]


class MixtureRow(NamedTuple):
    """One printed 95% interval, from ranks `first` to m of n order statistics or upper records.

    With no N it is for rank r of the same sample, and with no r for the median of N new values.
    `coverage` is the printed share of 10,000 future samples.
    """

    table: int
    records: bool
    n: int
    m: int
    first: int
    N: int | None
    r: int | None
    interval: tuple[float, float]
    coverage: float | None


def mixture_tables() -> list[MixtureRow]:
    """The 84 intervals of Tables 1 to 6 in A. A. Ahmad and A. M. Al-Zaydi, Open J. Statistics 5 (2015)."""
    return [
        MixtureRow(
            table=int(row["table"]),
            records=int(row["table"]) % 2 == 0,
            n=int(row["n"]),
            m=int(row["m"]),
            first=int(row["first"]),
            N=int(row["N"]) if row["N"] else None,
            r=int(row["r"]) if row["r"] else None,
            interval=(float(row["lower"]), float(row["upper"])),
            coverage=float(row["coverage"]) / 100 if row["coverage"] else None,
        )
        for row in _rows("ahmad2015_tables.csv")
    ]


def _rows(name: str) -> list[dict[str, str]]:
    text = files("nextfail_workbook").joinpath("data", name).read_text(encoding="utf-8")
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))
