"""Laws of old-age mortality, fitted by Poisson likelihood (Piveteau 2021, section 2.3).

| Law | Rate at age x |
|---|---|
| Kannisto | a exp(b x) / (1 + a exp(b x)) |
| Gompertz-Makeham | a exp(b x) + c, with c >= 0 |
| Coale-Kisker | exp(a + b x + c x²) |
"""

from collections.abc import Callable
from typing import Literal

import numpy as np

from mortcore.arrays import Floats, Ints

Law = Literal["kannisto", "gompertz-makeham", "coale-kisker"]
LAW_NAMES: dict[Law, str] = {
    "kannisto": "Kannisto",
    "gompertz-makeham": "Gompertz-Makeham",
    "coale-kisker": "Coale-Kisker",
}

_Curve = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From (table, parameter) and (age) to (table, age) rates and the (table, age, parameter) slopes of their logs."""

_MOST_STEPS = 60
_LARGEST_EXPONENT = 60.0


def fit_law(law: Law, rates: Floats, exposure: Floats, ages: Ints, wanted: Ints) -> Floats:
    """(wanted age, table) rates under the law that best fits each column of (age, table) rates."""
    observed, weights = rates.T, exposure / exposure.sum()
    x, x_wanted = ((values - ages.mean()) / 10 for values in (ages, wanted))
    line = np.polynomial.polynomial.polyfit(x, np.log(rates), 1).T
    if law == "kannisto":
        return _kannisto(_maximise(_kannisto, line, x, observed, weights), x_wanted)[0].T
    start = np.pad(line, ((0, 0), (0, 1)))
    if law == "coale-kisker":
        return _polynomial(_maximise(_polynomial, start, x, observed, weights), x_wanted)[0].T
    makeham = _maximise(_makeham, start, x, observed, weights)
    negative = makeham[:, 2] < 0
    makeham[negative, :2] = _maximise(_polynomial, line, x, observed, weights)[negative]
    makeham[negative, 2] = 0
    return _makeham(makeham, x_wanted)[0].T


def _polynomial(parameters: Floats, x: Floats) -> tuple[Floats, Floats]:
    powers = np.vander(x, parameters.shape[1], increasing=True)
    rates = np.exp(np.clip(parameters @ powers.T, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
    return rates, np.broadcast_to(powers, (len(parameters), *powers.shape))


def _kannisto(parameters: Floats, x: Floats) -> tuple[Floats, Floats]:
    odds, slopes = _polynomial(parameters, x)
    return odds / (1 + odds), slopes / (1 + odds[..., None])


def _makeham(parameters: Floats, x: Floats) -> tuple[Floats, Floats]:
    ageing, slopes = _polynomial(parameters[:, :2], x)
    rates = np.maximum(ageing + parameters[:, 2:], 1e-30)
    return rates, np.dstack([slopes * ageing[..., None], np.ones_like(rates)]) / rates[..., None]


def _maximise(curve: _Curve, start: Floats, x: Floats, observed: Floats, weights: Floats) -> Floats:
    """(table, parameter), by Fisher scoring on all tables at once. A step that does not help is shortened."""

    def likelihood(parameters: Floats) -> Floats:
        rates = curve(parameters, x)[0]
        return (observed * np.log(rates / observed) + observed - rates) @ weights

    parameters, best, length = start.copy(), likelihood(start), np.ones((len(start), 1))
    for _ in range(_MOST_STEPS):
        rates, slopes = curve(parameters, x)
        score = np.einsum("ta,tap->tp", (observed - rates) * weights, slopes)
        information = np.einsum("ta,tap,taq->tpq", rates * weights, slopes, slopes)
        step = length * np.einsum("tpq,tq->tp", np.linalg.pinv(information, hermitian=True), score)
        # A table that has settled stays put, so that its result does not depend on the others.
        moving = np.abs(step).max(axis=1) > 1e-9
        if not moving.any():
            break
        tried = likelihood(parameters + step)
        better = moving & (tried >= best)
        parameters[better] += step[better]
        best[better] = tried[better]
        length = np.where(better[:, None], np.minimum(2 * length, 1), length / 4)
    return parameters
