"""The engine of the shifted exponential, whose threshold needs a quadrature of its own."""
