"""Panels, the canvas that paints them, and numbers as words."""
