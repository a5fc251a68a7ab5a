"""Fits a network by Adam, from a seed.

The loss is the squared error in MJ, the squared bias of each station, the quantile losses of the interval's
two ends, the pairs of days that come out in the wrong order, and the squared coefficients.
"""

import numpy as np

from gridrad.core.types import Array
from gridrad.physics.fitted import DARKEST, logistic
from gridrad.physics.network import Network
from scripts.fitting.forms import SLOW, Form
from scripts.fitting.sampling import Sample

_BATCH = 1024
_RATE = 0.01
_BIAS = 1.5
"""The weight of a station's squared bias, beyond its part in the squared error."""
_STIFF = 4.0
"""Predictors of place and climate are learnt from some hundred stations, not from their many days."""
_INTERVAL = 2.0
_TAIL = 0.05
_REFRESH = 750
"""Steps after which the stations' biases are worked out again."""


class _Fit:
    def __init__(self, form: Form, days: Sample, estimates: bool) -> None:
        self.days, self.estimates, self.rng = days, estimates, np.random.default_rng(0)
        self.inputs = np.column_stack([np.ones(len(days.top), np.float32), days.predictors])
        self.inner = self.rng.normal(0, 0.15, (self.inputs.shape[1], form.units)).astype(np.float32)
        self.outer = self.rng.normal(0, 0.15, (form.units + 1, 3)).astype(np.float32)
        self.series = np.unique(days.series, return_inverse=True)[1]
        self.bias = np.zeros(self.series.max() + 1, np.float32)
        groups = len(np.unique(days.group))
        self.tail = _TAIL * groups / (groups + 3)  # a few groups understate how much places differ

    def forward(self, inputs: Array, scale: Array) -> tuple[Array, Array, Array]:
        """The units, the logistic of each head, and the estimate."""
        units = np.tanh(inputs @ self.inner)
        shares = logistic(units @ self.outer[1:] + self.outer[0])
        return units, shares, scale * (DARKEST + (1 - DARKEST) * shares[:, 0]) if self.estimates else scale

    def refresh_bias(self) -> None:
        error = self.forward(self.inputs, self.days.scale)[2] - self.days.measured
        now = np.bincount(self.series, error) / np.bincount(self.series)
        self.bias += 0.4 * (now - self.bias)

    def gradients(self, rows: Array) -> tuple[Array, Array]:
        inputs, scale, measured = self.inputs[rows], self.days.scale[rows], self.days.measured[rows]
        units, shares, estimate = self.forward(inputs, scale)
        room = self.days.top[rows] - estimate
        error = estimate - measured + _BIAS * self.bias[self.series[rows]]
        slopes = np.empty_like(shares)
        slopes[:, 0] = 2 * error * scale * (1 - DARKEST) * self.estimates
        slopes[:, 1] = _INTERVAL * estimate * (self.tail - (measured < estimate * (1 - shares[:, 1])))
        slopes[:, 2] = _INTERVAL * room * (self.tail - (measured > estimate + room * shares[:, 2]))
        slopes *= shares * (1 - shares) / len(rows)
        inner = inputs.T @ (slopes @ self.outer[1:].T * (1 - units * units))
        return inner, np.vstack([slopes.sum(axis=0), units.T @ slopes])

    def ordering_gradients(self, pairs: Array, weight: float, least_rise: float) -> tuple[Array, Array]:
        """Of the shortfall of each pair's rise in the logit."""
        inputs = np.concatenate([np.ones((len(pairs), 2, 1), np.float32), pairs], axis=2).reshape(
            2 * len(pairs), -1
        )
        units = np.tanh(inputs @ self.inner)
        short = np.diff((units @ self.outer[1:, 0]).reshape(-1, 2)) < least_rise
        slopes = (short * np.float32([1, -1]) * (weight / len(pairs))).ravel()
        outer = np.zeros_like(self.outer)
        outer[1:, 0] = slopes @ units
        return inputs.T @ (slopes[:, None] * self.outer[1:, 0] * (1 - units * units)), outer


def train(form: Form, days: Sample, ordered: Array | None) -> Network:
    """Without ``ordered`` pairs, the network gives no estimate, only the interval of ``days.scale``."""
    estimates = ordered is not None
    fit = _Fit(form, days, estimates)
    chances = np.cumsum(days.weight, dtype=float)
    drawn = fit.rng.permutation(np.searchsorted(chances, np.linspace(0, chances[-1], 4000 * _BATCH)))
    batches = drawn.reshape(-1, _BATCH)
    both = fit.inner, fit.outer
    moments = [(np.zeros_like(values), np.zeros_like(values)) for values in both]
    stiffness = [0, *(_STIFF if name in SLOW else 1 for name in form.predictors)], [0, *[1] * form.units]
    decays = [form.decay * np.array(each, np.float32)[:, None] for each in stiffness]
    for step in range(form.steps):
        if estimates and step and step % _REFRESH == 0:
            fit.refresh_bias()
        rate = _RATE * min(step / 200, 1) * (1 + np.cos(np.pi * step / form.steps)) / 2
        gradients = fit.gradients(batches[step % len(batches)])
        if ordered is not None:
            more = fit.ordering_gradients(
                ordered[fit.rng.integers(len(ordered), size=_BATCH // 4)], *form.order
            )
            gradients = gradients[0] + more[0], gradients[1] + more[1]
        for values, gradient, decay, (mean, square) in zip(both, gradients, decays, moments, strict=True):
            gradient += 2 * decay * values
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient * gradient - square)
            values -= np.float32(rate) * mean / (np.sqrt(square) + 1e-8)
    heads = dict(zip(("logit", "lower", "upper"), _rounded(fit.outer.T), strict=True))
    return Network(
        dict(zip(("1", *form.predictors), _rounded(fit.inner), strict=True)),
        {name: values for name, values in heads.items() if estimates or name != "logit"},
    )


def _rounded(table: Array) -> list[list[float]]:
    return [[round(float(value), 4) + 0.0 for value in row] for row in table]
