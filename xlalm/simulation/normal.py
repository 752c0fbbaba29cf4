"""The inverse of the normal distribution, in loops that vectorise.

The fractions are those of Wichura, "Algorithm AS 241: The Percentage Points of the Normal
Distribution", which are good to about 1 part in 10¹⁶. Coefficients start at the constant.
"""

import math

import numpy as np

from xlalm.arrays import Floats
from xlalm.compiled import inlined, kernel

_Fraction = tuple[tuple[float, ...], tuple[float, ...]]

_CENTRE = (
    (3.3871328727963666080, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
     45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727),
    (1.0, 42.313330701600911252, 687.18700749205790830, 5394.1960214247511077,
     21213.794301586595867, 39307.895800092710610, 28729.085735721942674, 5226.4952788528545610),
)  # fmt: skip
_TAIL = (
    (1.42343711074968357734, 4.63033784615654529590, 5.76949722146069140550, 3.64784832476320460504,
     1.27045825245236838258, 0.241780725177450611770, 2.2723844989269184583e-2,
     7.7454501427834140764e-4),
    (1.0, 2.05319162663775882187, 1.67638483018380384940, 0.689767334985100004550,
     0.148103976427480074590, 1.5198666563616457197e-2, 5.4759380849953449460e-4,
     1.0507500716444168432e-9),
)  # fmt: skip
_FAR_TAIL = (
    (6.65790464350110377720, 5.46378491116411436990, 1.78482653991729133580, 0.29656057182850489123,
     2.6532189526576123093e-2, 1.2426609473880784386e-3, 2.7115555687434875782e-5,
     2.0103343992922881327e-7),
    (1.0, 0.599832206555887937690, 0.136929880922735805310, 1.4875361290850614853e-2,
     7.8686913114561325910e-4, 1.8463183175100546818e-5, 1.4215117583164458887e-7,
     2.0442631033899397856e-15),
)  # fmt: skip
_HALF_WIDTH = 0.425
"""Of the centre, as a chance."""


@kernel
def normal_quantiles(chances: Floats, quantiles: Floats) -> None:
    """Fill `quantiles` from as many of `chances`, which lie strictly between 0 and 1."""
    n = len(quantiles)
    for i in range(n):
        gap = chances[i] - 0.5
        quantiles[i] = gap * _fraction(_CENTRE, _HALF_WIDTH**2 - gap * gap)

    # The tails are gathered without a branch, which would be guessed wrongly too often.
    places = np.empty(n, np.uint32)
    n_tails = np.uint64(0)
    for i in range(n):
        places[n_tails] = i
        n_tails += np.uint64(abs(chances[i] - 0.5) > _HALF_WIDTH)
    tails = np.empty(n_tails)
    for j in range(len(tails)):
        tails[j] = math.log(min(chances[places[j]], 1 - chances[places[j]]))
    for j in range(len(tails)):
        depth = math.sqrt(-tails[j])
        tails[j] = _fraction(_TAIL, depth - 1.6) if depth <= 5 else _fraction(_FAR_TAIL, depth - 5)
    for j in range(len(tails)):
        quantiles[places[j]] = math.copysign(tails[j], chances[places[j]] - 0.5)


@inlined
def _fraction(coefficients: _Fraction, x: float) -> float:
    return _polynomial(coefficients[0], x) / _polynomial(coefficients[1], x)


@inlined
def _polynomial(c: tuple[float, ...], x: float) -> float:
    square = x * x
    low = c[0] + c[1] * x + square * (c[2] + c[3] * x)
    high = c[4] + c[5] * x
    return low + square * square * (high + square * (c[6] + c[7] * x))
