"""Notebooks as HTML files that need no Python and no network."""

from .build import render

__all__ = ["render"]
