"""The numerical engines, which integrate over a model's parameters. `nextfail.engine` is their contract."""
