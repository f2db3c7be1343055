"""Laws of one quantity, as the engines hand them over, and what is computed from any such law."""
