"""Small dense matrices inside kernels. At these sizes a call to BLAS costs more than the work."""

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.jit import compiled


@compiled()
def product(left: Array, right: Array, transposed: bool) -> Array:
    """`left @ right`, or `left @ right.T`. Both are C-ordered."""
    out = np.zeros((len(left), len(right) if transposed else right.shape[1]))
    for i in range(out.shape[0]):
        for k in range(left.shape[1]):
            if left[i, k] != 0:
                for j in range(out.shape[1]):
                    out[i, j] += left[i, k] * (right[j, k] if transposed else right[k, j])
    return out


@compiled(error_model="numpy")
def inverse(matrix: Array) -> Array:
    """By Gauss-Jordan elimination with pivoting."""
    size = len(matrix)
    work, out = matrix.copy(), np.zeros((size, size))
    for i in range(size):
        out[i, i] = 1.0
    for i in range(size):
        pivot = i
        for row in range(i + 1, size):
            if abs(work[row, i]) > abs(work[pivot, i]):
                pivot = row
        scale = 1 / work[pivot, i]
        for j in range(size):
            work[pivot, j], work[i, j] = work[i, j], work[pivot, j] * scale
            out[pivot, j], out[i, j] = out[i, j], out[pivot, j] * scale
        for row in range(size):
            factor = work[row, i] if row != i else 0.0
            for j in range(size):
                work[row, j] -= factor * work[i, j]
                out[row, j] -= factor * out[i, j]
    return out
