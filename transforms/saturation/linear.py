"""Cholesky's method for the solver's tiny matrices, where a call to LAPACK would cost more than the work.

Each function uses the first `size` rows and columns of its arrays, and a matrix's lower triangle. A factor
holds the reciprocals of its diagonal, since dividing is slow.
"""

import numpy as np

from transforms.common.compiling import step
from transforms.saturation.model import Floats

# Rounding can leave a pivot at or below zero where one group alone fixes a direction.
_LEAST_PIVOT = 1e-13


@step
def cholesky(matrix: Floats, size: int) -> float:
    """Replaces the matrix with its lower factor, and returns the logarithm of its determinant."""
    determinant = 1.0
    for j in range(size):
        pivot = matrix[j, j]
        for k in range(j):
            pivot -= matrix[j, k] * matrix[j, k]
        pivot = max(pivot, _LEAST_PIVOT * abs(matrix[j, j]), 1e-20)
        determinant *= pivot
        matrix[j, j] = 1 / np.sqrt(pivot)
        for i in range(j + 1, size):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = rest * matrix[j, j]
    return np.log(determinant)


@step
def solve_lower(factor: Floats, vector: Floats, size: int) -> None:
    """Replaces the vector with factor⁻¹ vector."""
    for i in range(size):
        rest = vector[i]
        for k in range(i):
            rest -= factor[i, k] * vector[k]
        vector[i] = rest * factor[i, i]


@step
def invert(matrix: Floats, inverse: Floats, size: int) -> None:
    """Fills `inverse` whole, and leaves the matrix's factor in its place."""
    cholesky(matrix, size)
    for row in range(size):
        for i in range(size):
            inverse[row, i] = 1.0 if i == row else 0.0
        solve_lower(matrix, inverse[row], size)
        for i in range(size - 1, -1, -1):
            for k in range(i + 1, size):
                inverse[row, i] -= matrix[k, i] * inverse[row, k]
            inverse[row, i] *= matrix[i, i]
