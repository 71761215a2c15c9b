"""Array types shared by the numerical packages."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def mapped(rows: Floats, matrix: Floats) -> Floats:
    """rows @ matrix in the rows' precision, stored column by column.

    With thousands of rows and a few columns, NumPy's loops are long only in that order.
    """
    product: Floats = (matrix.T.astype(rows.dtype) @ rows.T).T
    return product


def submatrix(matrix: Floats, kept: Indices) -> Floats:
    """The same rows and columns, in ascending order. It may be the matrix itself."""
    return matrix if len(kept) == len(matrix) else matrix[kept[:, np.newaxis], kept]
