"""Orthogonal distance regression (Boggs et al. 1987), for data with errors on both axes."""

from collections.abc import Callable, Sequence

import numpy as np
import odrpack

_FEWEST_POINTS = 3  # two parameters, and one degree of freedom to scale their errors


def orthogonal_fit(
    model: Callable[[np.ndarray, np.ndarray], np.ndarray],
    start: Sequence[float],
    x: tuple[np.ndarray, np.ndarray],
    y: tuple[np.ndarray, np.ndarray],
) -> tuple[list[float], list[float]] | None:
    """The parameters of y = model(x, parameters) and their σ, or None if the data fix none.

    `x` and `y` are (values, σ); an x with σ = 0 is exact. The σ of the parameters are scaled by
    the scatter about the fit.
    """
    (x_values, x_sigmas), (y_values, y_sigmas) = x, y
    if len(x_values) < _FEWEST_POINTS or np.ptp(x_values) == 0:
        return None

    def guarded(points: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        # A trial step may leave the model's domain; a huge value makes the solver step back.
        return np.nan_to_num(model(points, parameters), nan=1e100, posinf=1e100, neginf=-1e100)

    exact = x_sigmas <= 0
    with np.errstate(all="ignore"):
        result = odrpack.odr_fit(
            guarded,
            x_values,
            y_values,
            list(start),
            weight_x=np.where(exact, 1.0, x_sigmas) ** -2.0,
            weight_y=y_sigmas**-2.0,
            fix_x=exact,
            maxit=1000,
        )
    if not result.success or not np.isfinite([result.beta, result.sd_beta]).all():
        return None
    return result.beta.tolist(), result.sd_beta.tolist()
