"""The sums over all training molecules, which are most of the work of predicting a trait."""

import math
from functools import partial

from transforms.common.compiling import kernel
from transforms.saturation.model import Floats

# Keeps novelty finite for a molecule whose coordinates another one shares.
_NEAREST_SQUARE = 1e-3
# exp(−d) is the series of exp(−d/2⁷), squared seven times. That is within 1e-13 up to this distance, and
# unlike the library's exp it is done for several distances at a time.
_HALVINGS, _FARTHEST = 7, 60.0


@partial(kernel, fastmath={"reassoc", "contract", "nnan", "nsz"})
def add_up(
    products: Floats,
    squares: Floats,
    their_squares: Floats,
    weights: Floats,
    smooth: Floats,
    nearness: Floats,
) -> None:
    """For each point, the weighted sum of `kernel.matern` to the others, and that of distance⁻⁸.

    `products` are the points' scalar products with the others, and the squares are their own.
    """
    for row in range(len(products)):
        total = near = 0.0
        for other in range(len(weights)):
            square = max(squares[row] + their_squares[other] - 2 * products[row, other], 0.0)
            inverse = 1 / (square + _NEAREST_SQUARE)
            near += (inverse * inverse) * (inverse * inverse)
            distance = min(math.sqrt(square), _FARTHEST)
            x = distance * (-1 / 2**_HALVINGS)
            decay = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
            for _ in range(_HALVINGS):
                decay *= decay
            total += weights[other] * (1 + distance) * decay
        smooth[row], nearness[row] = total, near
