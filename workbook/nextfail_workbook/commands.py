"""The ``predict`` and ``report`` commands."""

from typing import Any


def add_commands(subparsers: Any) -> None:
    """Add both commands to the ``nextfail`` parser."""
