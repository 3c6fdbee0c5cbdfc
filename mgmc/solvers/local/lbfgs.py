"""Quasi-Newton ascent from many starts at once.

Nothing here knows what is being maximised. SciPy's L-BFGS-B takes one start a call and
no preconditioner, and on small arrays its calls cost more than the arithmetic.
"""

from collections.abc import Callable

import numpy as np

#: The steps remembered. On a small stack a long memory costs nothing, so it grows to
#: fill ``MEMORY_ENTRIES`` numbers.
MEMORY, MEMORY_ENTRIES = (8, 60), 16384
#: A failed step is tried again at this fraction of its length.
BACKTRACK = 0.3


def lbfgs(
    function: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    preconditioner: Callable[[], Callable[[np.ndarray], np.ndarray]],
    start: np.ndarray,
    first_step: float,
    iterations: int,
) -> np.ndarray:
    """Maximise from each row of the real matrix ``start``; return the points reached.

    This is L-BFGS in the compact form of Byrd, Nocedal and Schnabel (1994). A row
    whose step fails stays put and tries a shorter one, so no row waits for another.

    Parameters
    ----------
    function : callable
        Maps the points to their values and gradients. Each iteration calls it once.
    preconditioner : callable
        Called once, after ``function(start)``. What it returns multiplies gradients by
        a first estimate of the inverse Hessian's negative.
    first_step : float
        The factor on that estimate, until a step has measured a better one.
    """
    x, (rows, size) = start.copy(), start.shape
    memory = min(int(np.clip(MEMORY_ENTRIES // x.size, *MEMORY)), iterations)
    value, gradient = function(x)
    precondition = preconditioner()
    slope = precondition(gradient)
    # Past steps, the falls in the gradient, and those falls preconditioned.
    S, Y, Z = np.zeros((3, rows, memory, size))
    curvature = np.zeros((rows, memory, 1))  # the diagonal of S Y'
    inverse = np.zeros((rows, memory, memory))  # of the upper triangle of S Y'
    scale, length = np.full(rows, first_step), np.ones(rows)
    for iteration in range(iterations):
        a = inverse @ (S @ gradient[..., None])
        r = scale[:, None] * (slope - (a.mT @ Z)[:, 0])
        b = curvature * a - Y @ r[..., None]
        s = length[:, None] * (r + (b.mT @ inverse @ S)[:, 0])
        trial = x + s
        trial_value, trial_gradient = function(trial)
        trial_slope = precondition(trial_gradient)

        # Replace the oldest pair. One that shows no downward curve is given no weight.
        j, y, z = iteration % memory, gradient - trial_gradient, slope - trial_slope
        sy, yz = np.vecdot(s, y), np.vecdot(y, z)
        curved = (sy > 1e-6 * np.abs(np.vecdot(s, gradient)) + 1e-200) & (yz > 0)
        weight = np.divide(1, sy, out=np.zeros(rows), where=curved)
        S[:, j], Y[:, j], Z[:, j], curvature[:, j, 0] = s, y, z, sy
        inverse[:, j] = inverse[:, :, j] = 0
        inverse[:, :, j] = (inverse @ (S @ y[..., None]))[..., 0] * -weight[:, None]
        inverse[:, j, j] = weight
        np.divide(sy, yz, out=scale, where=curved)

        better = trial_value > value
        length = np.where(better, np.where(curved, 1, 2 * length), BACKTRACK * length)
        np.copyto(value, trial_value, where=better)
        for kept, new in (x, trial), (gradient, trial_gradient), (slope, trial_slope):
            np.copyto(kept, new, where=better[:, None])
    return x
