"""The engine of a mixture of two populations, with up to five free parameters."""
