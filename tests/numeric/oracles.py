"""Minima by plain grids and root finding, which share nothing with the package."""

import mpmath
import numpy as np


def channel_by_grids(l, w, c, lam, mu, log_eps, c_bad=0.0, sigma=0.0):
    """The least age bound that zooming grids over theta and r find, with the best tau_0 in each cell."""

    def ages(log_theta, z):
        theta = np.exp(log_theta)
        gap = theta * (c - c_bad)
        rho = c_bad + 2 * lam * (c - c_bad) / (lam + mu + gap + np.sqrt((lam - mu - gap) ** 2 + 4 * lam * mu))
        r, spare = l / w + (rho - l / w) / (1 + np.exp(-z)), (rho - l / w) / (1 + np.exp(z))
        log_tau = np.minimum(-np.log(theta * r), -np.log(theta * spare) - log_eps)
        b = sigma + r * np.exp(log_tau) - (np.log(theta * spare) + log_tau + log_eps) / theta
        return np.where(spare > 0, w + (b + l) / r, np.inf)

    centre, reach = np.array([-np.log(l), 0.0]), np.array([25.0, 30.0])
    for points in (600, *[41] * 12):
        axes = [np.linspace(x - d, x + d, points) for x, d in zip(centre, reach, strict=True)]
        with np.errstate(all="ignore"):
            table = ages(*np.meshgrid(*axes, indexing="ij"))
        i, j = np.unravel_index(np.argmin(table), table.shape)
        centre, reach = np.array([axes[0][i], axes[1][j]]), reach * 12 / points
    return table[i, j]


def least(function, start):
    """The value where the derivative vanishes, at mpmath's working precision."""
    start = mpmath.mpf(start)
    place = mpmath.findroot(lambda x: mpmath.diff(function, x), (start, start * (1 + mpmath.mpf(10) ** -9)))
    return function(place)


def on_off_age(w, eps, start):
    """On the paper's channel with l = 1, through Lambert's W."""
    c, lam, mu = mpmath.mpf(10) / 9, mpmath.mpf(5) / 4, mpmath.mpf(5) / 36

    def age(theta):
        rho = (lam + mu + theta * c - mpmath.sqrt((lam - mu - theta * c) ** 2 + 4 * lam * mu)) / (2 * theta)
        y = -mpmath.lambertw(-eps * mpmath.exp(-theta), -1).real
        r = max(1 / w, rho * y / (1 + y))
        return w + (1 + (1 + mpmath.log(r / ((rho - r) * eps))) / theta) / r

    return least(age, start)


def poisson_age(w, eps, theta, age):
    """With l = c = 1: the age at which the two tails, one at its best theta, add up to epsilon."""

    def excess(x):
        congestion = least(lambda th: 1 - th * (x - 1) - mpmath.log(1 - mpmath.expm1(th) / (th * w)), theta)
        return mpmath.log((mpmath.exp(congestion) + mpmath.exp(-(x - 1) / w)) / eps)

    age = mpmath.mpf(age)
    return mpmath.findroot(excess, (age, age * (1 + mpmath.mpf(10) ** -12)))
