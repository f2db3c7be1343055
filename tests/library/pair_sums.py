"""The finite sums of Asgharzadeh, Marchand and Saadati Nik (2024), in mpmath, for waits y₁ and y₂."""

import mpmath as mp

precise = mp.workdps(90)


def weights(last_rate, steps):
    """The weights γ of Remark 3.2, each with its rate."""
    constant = mp.gamma(last_rate + steps) / mp.gamma(last_rate)
    return [
        (
            constant * (-1) ** k / (mp.factorial(k) * mp.factorial(steps - 1 - k) * (last_rate + k)),
            last_rate + k,
        )
        for k in range(steps)
    ]


class PairSums:
    @precise
    def __init__(self, n, m, r, s, a, b):
        self.a, self.b = mp.mpf(a), mp.mpf(b)
        self.terms = weights(n - r + 1, r - m), weights(n - s + 1, s - r)

    @precise
    def pdf(self, y1, y2):
        """Theorem 3.2."""
        a, b, y1, y2 = self.a, self.b, mp.mpf(y1), mp.mpf(y2)
        first, second = self.terms
        total = mp.fsum(u * w * g * h / (b + g * y1 + h * y2) ** (a + 2) for u, g in first for w, h in second)
        return float(a * (a + 1) * b**a * total)

    @precise
    def conditional_sf(self, known, wait, y):
        """Corollary 3.3: the other wait exceeds y, given that wait `known` (0 or 1) is `wait`."""
        parts, y = self._parts(known, wait), mp.mpf(y)
        others = self.terms[1 - known]
        return mp.fsum(u * w / (1 + h * y / b) ** (self.a + 1) for u, b in parts for w, h in others)

    @precise
    def conditional_cdf(self, known, wait, y):
        return 1 - self.conditional_sf(known, wait, y)

    @precise
    def conditional_mean(self, y1):
        """Remark 3.3, before its last step."""
        return float(
            mp.fsum(u * w * b / (self.a * h) for u, b in self._parts(0, y1) for w, h in self.terms[1])
        )

    @precise
    def first_sf(self, y):
        """Corollary 3.2."""
        return float(mp.fsum(u / (1 + g * mp.mpf(y) / self.b) ** self.a for u, g in self.terms[0]))

    def _parts(self, known, wait):
        scales = [self.b + g * mp.mpf(wait) for _, g in self.terms[known]]
        shares = [u * g / b ** (self.a + 1) for (u, g), b in zip(self.terms[known], scales, strict=True)]
        return [(share / mp.fsum(shares), b) for share, b in zip(shares, scales, strict=True)]
