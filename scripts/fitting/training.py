"""Fits a network by Adam, from a seed. Every loss includes the squared coefficients."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gridrad.core.types import Array
from gridrad.physics.fitted import DARKEST, logistic
from gridrad.physics.network import Network
from scripts.fitting.forms import BRIGHTER, DARKER, OF_THE_PLACE, Form
from scripts.fitting.sampling import Sample
from scripts.fitting.signs import Signs

_MONTHS, _DAYS = 256, 6
"""A batch is this many months, and this many days of each."""
_RATE = 0.012
_DECAY = 3e-3
_STIFF = 4.0
"""The factor on the decay for the predictors of the place."""
_MONTHLY = 0.5
"""The weight of a month's squared mean error, beyond its part in the squared error."""
_EVENING = 0.004
"""How fast the quantiles of a climate or a product follow its misses."""
_SHARPNESS = 1000.0
"""The weight of the quantiles' loss, in shares of H0, against the decay."""
_REVIEW = 250
"""Steps after which the signs are checked again."""
_PRESSURE = 300.0
"""What a sign's weight in the loss gains at a check, for each unit beyond its limit."""
_AT_ONCE = 4.0
"""The most that all of them gain together. More would throw the fit from one side to the other."""

Gradients = tuple[Array, Array]


class _Net:
    """The weights of the hidden layer and of the heads. The first row of each holds its biases."""

    def __init__(self, form: Form, heads: Sequence[str], seed: int) -> None:
        self.form, self.heads, self.rng = form, heads, np.random.default_rng(seed)
        self.inner = self.rng.normal(0, 0.15, (len(form.predictors) + 1, form.units)).astype(np.float32)
        self.outer = np.abs(self.rng.normal(0, 0.15, (form.units + 1, len(heads)))).astype(np.float32)

    def forward(self, inputs: Array) -> tuple[Array, Array]:
        """The units, and the logistic of each head."""
        units = np.tanh(inputs @ self.inner[1:] + self.inner[0])
        return units, logistic(units @ self.outer[1:] + self.outer[0])

    def gradients(self, inputs: Array, slopes: Callable[[Array], Array]) -> Gradients:
        """``slopes`` gives the loss's derivatives by the logistics."""
        units, shares = self.forward(inputs)
        by_head = slopes(shares).astype(np.float32) * shares * (1 - shares)
        by_unit = np.dot(by_head, self.outer[1:].T) * (1 - units * units)
        ones = np.ones(len(inputs), np.float32)
        return np.vstack([ones @ by_unit, inputs.T @ by_unit]), np.vstack([ones @ by_head, units.T @ by_head])

    def descend(self, gradients: Callable[[int], Gradients], *, monotone: bool) -> Network:
        """A ``monotone`` network's heads rise with every unit, and its units with each signed predictor."""
        names, steps, both = self.form.predictors, self.form.steps, (self.inner, self.outer)
        stiffness = (
            [0, *(_STIFF if name in OF_THE_PLACE else 1 for name in names)],
            [0, *[1] * self.form.units],
        )
        decays = [2 * _DECAY * np.float32(each)[:, None] for each in stiffness]
        sign = np.float32([0, *((name in BRIGHTER) - (name in DARKER) for name in names)])[:, None]
        moments = [(np.zeros_like(values), np.zeros_like(values)) for values in both]
        for step in range(steps):
            rate = np.float32(_RATE * min(step / 200, 1) * (1 + np.cos(np.pi * step / steps)) / 2)
            for values, own, decay, (mean, square) in zip(
                both, gradients(step), decays, moments, strict=True
            ):
                own += decay * values
                mean += 0.1 * (own - mean)
                square += 0.01 * (own * own - square)
                values -= rate * mean / (np.sqrt(square) + 1e-8)
            if monotone:
                self.inner[self.inner * sign < 0] = 0
                self.outer[1:] = np.maximum(self.outer[1:], 0)
        return Network(
            dict(zip(("1", *names), _rounded(self.inner), strict=True)),
            dict(zip(self.heads, _rounded(self.outer.T), strict=True)),
        )


def _rounded(table: Array) -> list[list[float]]:
    return [[round(float(value), 4) + 0.0 for value in row] for row in table]


def _batches(days: Sample, rng: np.random.Generator) -> Iterator[Array]:
    """Rows drawn by their weight, shaped (months, days)."""
    edges = np.flatnonzero(np.r_[True, (np.diff(days.month) != 0) | (np.diff(days.place) != 0), True])
    chances = np.cumsum(np.add.reduceat(days.weight.astype(float), edges[:-1]))
    while True:
        draws = (rng.random((100, 1, 1)) + np.arange(_MONTHS)[:, None]) / _MONTHS
        months = np.searchsorted(chances, draws * chances[-1])
        first, count = edges[months], edges[months + 1] - edges[months]
        yield from first + (rng.random((100, _MONTHS, _DAYS)) * count).astype(int)


def cloud_factor(share: Array) -> Array:
    return DARKEST + (1 - DARKEST) * share


class _Limits:
    """The signs' part of the loss. A change that passes its limit gains weight until it no longer does."""

    def __init__(self, net: _Net, signs: Signs) -> None:
        self.net, self.signs, self.weights = net, signs, np.zeros(signs.limits.shape)
        self.means, self.pull = np.ones(len(signs.scale)), np.zeros(1)
        self.chances = self.pull

    def review(self) -> None:
        predictors, scale, limits, _ = self.signs
        shares = self.net.forward(predictors.reshape(scale.size, -1))[1].reshape(scale.shape)
        means = (scale * cloud_factor(shares)).mean(axis=1)
        self.means, change = means[:, 0], means[:, 1:] / means[:, :1] - 1
        beyond = (change[..., None] - limits) * [-1, 1]
        gain = _PRESSURE * beyond.clip(-0.01, 0.01)
        gain[gain > 0] /= max(1, gain[gain > 0].sum() / _AT_ONCE)
        self.weights = np.maximum(self.weights + gain, 0)
        self.pull = np.diff(self.weights).ravel()
        self.chances = np.cumsum(np.abs(self.pull))

    def gradients(self, count: int = 192) -> Gradients:
        pull, chances, rng = self.pull, self.chances, self.net.rng
        drawn = np.searchsorted(chances, rng.random(count) * chances[-1])
        series, change = np.unravel_index(drawn[:, None], self.weights.shape[:2])
        pairs = series, rng.integers(self.signs.scale.shape[1], size=(count, 1)), (change + 1) * [0, 1]
        weight = np.sign(pull[drawn, None]) * chances[-1] / count / self.means[series]
        slopes = (1 - DARKEST) * weight * self.signs.scale[pairs] * [-1, 1]
        inputs = self.signs.predictors[pairs].reshape(2 * count, -1)
        return self.net.gradients(inputs, lambda _: slopes.reshape(-1, 1))


def train_estimate(form: Form, days: Sample, signs: Signs | None = None, seed: int = 0) -> Network:
    """The loss is the squared error of days and of months, in MJ. ``days`` has the form's predictors."""
    net = _Net(form, ["logit"], seed)
    batches, limits = _batches(days, net.rng), signs and _Limits(net, signs)

    def gradients(step: int) -> Gradients:
        rows = next(batches)
        scale, measured = days.scale[rows], days.measured[rows]

        def slopes(shares: Array) -> Array:
            error = scale * cloud_factor(shares.reshape(rows.shape)) - measured
            error += _MONTHLY * error.mean(axis=1, keepdims=True)
            return (error * scale * (2 * (1 - DARKEST) / rows.size)).reshape(-1, 1)

        found = net.gradients(days.predictors.take(rows.ravel(), axis=0), slopes)
        if limits and step and step % _REVIEW == 0:
            limits.review()
        if limits and limits.chances[-1]:
            more = limits.gradients()
            return found[0] + more[0], found[1] + more[1]
        return found

    return net.descend(gradients, monotone=True)


def train_interval(form: Form, days: Sample, kinds: Array, aims: Array) -> Network:
    """The loss is that of two quantiles around ``days.scale``.

    ``kinds`` numbers each day's climate or product, and ``aims`` is for each kind the share of days that
    should lie beyond either end. A kind's quantiles move until they do, if the predictors can tell it apart.
    """
    net, tails = _Net(form, ["lower", "upper"], 0), aims.copy()
    batches = _batches(days, net.rng)

    def gradients(step: int) -> Gradients:
        rows = next(batches).ravel()
        estimate, top, kind = days.scale[rows], days.top[rows, None] + 0.5, kinds[rows]
        reach = np.column_stack([estimate, days.top[rows] - estimate]) / top
        beyond = (days.measured[rows] - estimate)[:, None] * np.float32([-1, 1]) / top

        def slopes(shares: Array) -> Array:
            missed = beyond > reach * shares
            if step > form.steps // 8:
                surplus = np.bincount(kind, missed.mean(axis=1) - aims[kind], len(tails))
                tails[:] -= _EVENING * surplus / (np.bincount(kind, minlength=len(tails)) + 20)
                tails.clip(0, 4 * aims, out=tails)
            return _SHARPNESS * reach * (tails[kind, None] - missed) / len(rows)

        return net.gradients(days.predictors.take(rows, axis=0), slopes)

    return net.descend(gradients, monotone=False)
