"""Several failures of an exponential test at once, and their regions."""
