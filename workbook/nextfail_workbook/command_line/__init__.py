"""The ``nextfail`` command."""
