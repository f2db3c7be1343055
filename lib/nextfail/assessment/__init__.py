"""How good a model or a rule is: its fit, its coverage and its risk."""
