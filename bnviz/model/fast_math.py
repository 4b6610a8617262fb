"""An exponential and a logarithm that vectorise, which calls into the C library do not. Both keep 13 digits."""

from math import factorial, inf

import numpy as np

from bnviz.jit.kernels import kernel

_LN2 = 0.6931471805599453
_EXP_SERIES = tuple(1 / factorial(power) for power in range(12, -1, -1))
_LOG_SERIES = tuple(2 / power for power in range(19, 0, -2))
_BITS_OF_ROOT_HALF = int(np.float64(0.5**0.5).view(np.int64))


@kernel
def capped_exp(exponent: float) -> float:
    """min(1, exp(exponent)). Anything below 1e-304 becomes 0."""
    clamped = -700.0 if exponent < -700.0 else 0.0 if exponent > 0.0 else exponent
    twos = np.floor(clamped * (1 / _LN2) + 0.5)
    rest, series = clamped - twos * _LN2, 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    power = np.int64((np.int64(np.int32(twos)) + 1023) << 52).view(np.float64)
    return series * power if exponent > -700.0 else 0.0


@kernel
def quick_log(value: float) -> float:
    """The natural logarithm of 0, or of a number above 1e-307."""
    bits = np.float64(value).view(np.int64)
    twos = (bits - _BITS_OF_ROOT_HALF) >> 52
    near_one = np.int64(bits - (twos << 52)).view(np.float64)
    ratio, series = (near_one - 1) / (near_one + 1), 0.0
    for coefficient in _LOG_SERIES:
        series = series * (ratio * ratio) + coefficient
    return series * ratio + np.int32(twos) * _LN2 if value > 0 else -inf
