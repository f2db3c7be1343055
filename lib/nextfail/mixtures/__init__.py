"""Two-component mixtures, with a prior on up to five parameters."""
