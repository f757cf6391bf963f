"""Every continuous scipy.stats family on a half-line or an interval, written out in mpmath.

Each entry has the survival function, or else the density, and the shapes at which it is tried. The support and the
meaning of the shapes are those of scipy's reference guide.
"""

from functools import cache

import mpmath as mp
from mpmath import acos, asin, atan, cos, erf, erfc, exp, log, ncdf, pi, sin, sqrt

bessel_k = cache(mp.besselk)


def gamma_sf(a, x):
    return mp.gammainc(a, x, regularized=True) if x < 1e4 else mp.mpf(0)


def beta_cdf(a, b, x):
    return mp.betainc(a, b, 0, x, regularized=True)


def falling(x):
    """exp(-x), which mpmath would go on computing for an x of a million digits."""
    return exp(-x) if x < 1e6 else mp.mpf(0)


def argus(x, chi):
    return mp.gammainc(1.5, 0, chi**2 * (1 - x**2) / 2) / mp.gammainc(1.5, 0, chi**2 / 2)


def dpareto_lognorm(x, u, s, a, b):
    z = (log(x) - u) / s
    mills = [ncdf(-y) / mp.npdf(y) for y in (a * s - z, b * s + z)]
    return ncdf(-z) + mp.npdf(z) * (b * mills[0] - a * mills[1]) / (a + b)


def irwinhall(x, n):
    return 1 - mp.fsum((-1) ** k * mp.binomial(n, k) * (x - k) ** n for k in range(int(x) + 1)) / mp.factorial(n)


def ksone(x, n):
    terms = range(int(n * (1 - x)) + 1)
    return x * mp.fsum(mp.binomial(n, j) * (1 - x - j / n) ** (n - j) * (x + j / n) ** (j - 1) for j in terms)


def kstwo(x, n):
    """Steck's determinant for the chance that every order statistic lies in its band."""
    size = int(n)
    low = [max((i + 1) / n - x, 0) for i in range(size)]
    high = [min(i / n + x, 1) for i in range(size)]
    minors = [mp.mpf(1)]
    for j in range(size):
        terms = (max(high[i] - low[j], 0) ** (j - i + 1) / mp.factorial(j - i + 1) * minors[i] for i in range(j + 1))
        minors.append(mp.fsum((-1) ** (j - i) * term for i, term in enumerate(terms)))
    return 1 - mp.factorial(n) * minors[-1]


def kstwobign(x):
    if x > 1:
        return 2 * mp.fsum((-1) ** (k - 1) * exp(-2 * k**2 * x**2) for k in range(1, 12))
    return 1 - sqrt(2 * pi) / x * mp.fsum(exp(-((2 * k - 1) ** 2) * pi**2 / (8 * x**2)) for k in range(1, 9))


def trapezoid(x, c, d):
    height = 2 / (1 + d - c)
    if x < c:
        return 1 - height * x**2 / (2 * c)
    return height * (1 - x) ** 2 / (2 * (1 - d)) if x > d else 1 - height * (x - c / 2)


def tukeylambda(x, lam):
    """For λ = 1/2 the quantile function 2 (√p - √(1 - p)) has an inverse in closed form."""
    assert lam == 0.5
    return (1 - x / 2 * sqrt(2 - x**2 / 4)) / 2


def invgauss(x, mu):
    return ncdf((1 - x / mu) / sqrt(x)) - exp(2 / mu) * ncdf(-(1 + x / mu) / sqrt(x))


def ncf(x, m, n, shift):
    y = m * x / (n + m * x)
    central = y ** (m / 2) * (n / (n + m * x)) ** (n / 2) / (x * mp.beta(m / 2, n / 2))
    return central * exp(-shift / 2) * mp.hyp1f1((m + n) / 2, m / 2, shift * y / 2)


def gausshyper(x, a, b, c, z):
    return x ** (a - 1) * (1 - x) ** (b - 1) / (1 + z * x) ** c / (mp.beta(a, b) * mp.hyp2f1(c, a, a + b, -z))


def rel_breitwigner(x, rho):
    gamma = rho * sqrt(rho**2 + 1)
    return 2 * sqrt(2) * rho * gamma / (pi * sqrt(rho**2 + gamma)) / ((x**2 - rho**2) ** 2 + rho**2)


def between(cdf, x, a, b):
    return (cdf(b) - cdf(x)) / (cdf(b) - cdf(a))


SURVIVALS = {
    "alpha": (lambda x, a: 1 - ncdf(a - 1 / x) / ncdf(a), (3.5,)),
    "anglit": (lambda x: cos(x + pi / 4) ** 2, ()),
    "arcsine": (lambda x: 2 / pi * acos(sqrt(x)), ()),
    "argus": (argus, (1,)),
    "beta": (
        lambda x, a, b: beta_cdf(b, a, 1 - x) if x > 0.01 else 1 - beta_cdf(a, b, x),
        (2.3, 0.6),
        (1, 200),
        (0.2, 5),
    ),
    "betaprime": (lambda x, a, b: beta_cdf(b, a, 1 / (1 + x)), (5, 6)),
    "bradford": (lambda x, c: 1 - log(1 + c * x) / log(1 + c), (0.3,)),
    "burr": (lambda x, c, d: 1 - (1 + x**-c) ** -d, (10.5, 4.3), (2, 0.3)),
    "burr12": (lambda x, c, d: (1 + x**c) ** -d, (10, 4), (0.5, 5)),
    "chi": (lambda x, df: gamma_sf(df / 2, x**2 / 2), (78,)),
    "chi2": (lambda x, df: gamma_sf(df / 2, x / 2), (55,), (1,)),
    "cosine": (lambda x: (pi - x - sin(x)) / (2 * pi), ()),
    "dpareto_lognorm": (dpareto_lognorm, (3, 1.2, 2.5, 2)),
    "erlang": (lambda x, a: gamma_sf(a, x), (10,)),
    "expon": (falling, ()),
    "exponpow": (lambda x, b: falling(exp(min(x**b, 20)) - 1), (2.7,), (0.5,)),
    "exponweib": (lambda x, a, c: 1 - (-mp.expm1(-min(x**c, 1e4))) ** a, (2.9, 1.95), (0.4, 8)),
    "f": (lambda x, m, n: beta_cdf(n / 2, m / 2, n / (n + m * x)), (29, 18)),
    "fatiguelife": (lambda x, c: ncdf((1 / sqrt(x) - sqrt(x)) / c), (29,), (0.3,)),
    "fisk": (lambda x, c: 1 / (1 + x**c), (10,), (2,), (0.8,)),
    "foldcauchy": (lambda x, c: 1 - (atan(x - c) + atan(x + c)) / pi, (4.7,)),
    "foldnorm": (lambda x, c: ncdf(c - x) + ncdf(-c - x), (1.95,)),
    "gamma": (lambda x, a: gamma_sf(a, x), (2,), (0.15,), (400,)),
    "genexpon": (lambda x, a, b, c: falling((a + b) * x - b / c * (1 - exp(-c * x))), (9.1, 16.2, 3.3)),
    "genextreme": (lambda x, c: 1 - falling((1 - c * x) ** (1 / c)), (-0.125,), (0.25,)),
    "gengamma": (lambda x, a, c: gamma_sf(a, x**c) if c > 0 else 1 - gamma_sf(a, x**c), (4.4, 3.1), (4, -3.1)),
    "genhalflogistic": (lambda x, c: 2 / (1 + (1 - c * x) ** (-1 / c)), (0.5,)),
    "genpareto": (lambda x, c: (1 + c * x) ** (-1 / c), (0.1,), (-0.25,), (1.5,)),
    "gibrat": (lambda x: ncdf(-log(x)), ()),
    "gompertz": (lambda x, c: falling(c * (exp(min(x, 50)) - 1)), (0.95,), (1e-5,)),
    "halfcauchy": (lambda x: 2 / pi * atan(1 / x), ()),
    "halfgennorm": (lambda x, b: gamma_sf(1 / b, x**b), (0.625,)),
    "halflogistic": (lambda x: 2 / (1 + exp(x)), ()),
    "halfnorm": (lambda x: erfc(x / sqrt(2)), ()),
    "invgamma": (lambda x, a: 1 - gamma_sf(a, 1 / x), (4,)),
    "invgauss": (invgauss, (0.145,), (20,)),
    "invweibull": (lambda x, c: 1 - falling(x**-c), (10.58,)),
    "irwinhall": (irwinhall, (6,)),
    "johnsonsb": (lambda x, a, b: ncdf(-a - b * log(x / (1 - x))), (4.3, 3.2)),
    "kappa3": (lambda x, a: 1 - x * (a + x**a) ** (-1 / a), (1,), (3,)),
    "kappa4": (lambda x, h, k: 1 - (1 - h * (1 - k * x) ** (1 / k)) ** (1 / h), (-0.1, 0.125), (1, -0.25)),
    "ksone": (ksone, (10,)),
    "kstwo": (kstwo, (4,)),
    "kstwobign": (kstwobign, ()),
    "levy": (lambda x: erf(1 / sqrt(2 * x)), ()),
    "levy_l": (lambda x: erfc(1 / sqrt(-2 * x)), ()),
    "loglaplace": (lambda x, c: 1 - x**c / 2 if x < 1 else x**-c / 2, (3.25,)),
    "lognorm": (lambda x, s: ncdf(-log(x) / s), (0.95,), (0.01,), (3,)),
    "loguniform": (lambda x, a, b: between(log, x, a, b), (0.01, 1.25)),
    "lomax": (lambda x, c: (1 + x) ** -c, (1.9,), (0.8,)),
    "maxwell": (lambda x: gamma_sf(1.5, x**2 / 2), ()),
    "mielke": (lambda x, k, s: 1 - x**k / (1 + x**s) ** (k / s), (10.4, 4.6)),
    "nakagami": (lambda x, nu: gamma_sf(nu, nu * x**2), (5,)),
    "pareto": (lambda x, b: x**-b, (2.6,)),
    "powerlaw": (lambda x, a: 1 - x**a, (1.66,), (0.3,)),
    "powerlognorm": (lambda x, c, s: ncdf(-log(x) / s) ** c, (2.14, 0.45)),
    "rayleigh": (lambda x: falling(x**2 / 2), ()),
    "rdist": (lambda x, c: beta_cdf(c / 2, c / 2, (1 - x) / 2), (1.6,)),
    "recipinvgauss": (lambda x, mu: 1 - invgauss(1 / x, mu), (0.63,)),
    "reciprocal": (lambda x, a, b: between(log, x, a, b), (1, 1000)),
    "semicircular": (lambda x: 0.5 - (x * sqrt(1 - x**2) + asin(x)) / pi, ()),
    # The range of two means is √2 |t|.
    "studentized_range": (lambda x, k, df: beta_cdf(df / 2, 0.5, df / (df + x**2 / 2)), (2, 10)),
    "trapezoid": (trapezoid, (0.2, 0.8)),
    "triang": (lambda x, c: trapezoid(x, c, c), (0.16,), (0.5,)),
    "truncexpon": (lambda x, b: between(lambda y: -exp(-y), x, 0, b), (4.7,)),
    "truncnorm": (lambda x, a, b: between(lambda y: -ncdf(-y), x, a, b), (0.1, 2), (-1, float("inf"))),
    "truncpareto": (lambda x, b, c: between(lambda y: -(y**-b), x, 1, c), (1.8, 5.3)),
    "truncweibull_min": (lambda x, c, a, b: between(lambda y: -exp(-(y**c)), x, a, b), (2.5, 0.25, 1.75)),
    "tukeylambda": (tukeylambda, (0.5,)),
    "uniform": (lambda x: 1 - x, ()),
    "wald": (lambda x: invgauss(x, mp.mpf(1)), ()),
    "weibull_max": (lambda x, c: 1 - falling((-x) ** c), (2.87,)),
    "weibull_min": (lambda x, c: falling(x**c), (1.8,), (0.3,), (20,)),
    "wrapcauchy": (lambda x, c: 0.5 + mp.atan2((1 - c) * cos(x / 2), (1 + c) * sin(x / 2)) / pi, (0.3,)),
}

DENSITIES = {
    "gausshyper": (gausshyper, (13.8, 3.1, 2, 0.5)),
    "geninvgauss": (lambda x, p, b: x ** (p - 1) * exp(-b * (x + 1 / x) / 2) / (2 * bessel_k(p, b)), (2.3, 1.5)),
    "ncf": (ncf, (27, 27, 0.4)),
    "ncx2": (
        lambda x, k, m: exp(-(x + m) / 2) * (x / m) ** (k / 4 - 0.5) * mp.besseli(k / 2 - 1, sqrt(m * x)) / 2,
        (21, 1),
    ),
    "rel_breitwigner": (rel_breitwigner, (3.5,)),
    "rice": (lambda x, b: x * exp(-(x**2 + b**2) / 2) * mp.besseli(0, x * b), (0.77,)),
    "vonmises_line": (lambda x, k: exp(k * cos(x)) / (2 * pi * mp.besseli(0, k)), (4,)),
}

KINKS = {
    "irwinhall": lambda n: range(1, int(n)),
    "ksone": lambda n: [k / n for k in range(1, int(n))],
    "kstwo": lambda n: [k / (2 * n) for k in range(2, int(2 * n))],
    "loglaplace": lambda c: [1],
    "trapezoid": lambda c, d: [c, d],
    "triang": lambda c: [c],
}

#: Those without a finite mean.
HEAVY = {
    *[("alpha", (3.5,)), ("fisk", (0.8,)), ("foldcauchy", (4.7,)), ("genpareto", (1.5,)), ("halfcauchy", ())],
    *[("kappa3", (1,)), ("levy", ()), ("levy_l", ()), ("lomax", (0.8,))],
}
