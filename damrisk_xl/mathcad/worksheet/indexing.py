"""Reading and writing the elements of a matrix. Positions here count from 0."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from damrisk_xl.base.text import say
from damrisk_xl.mathcad.worksheet.values import (
    PURE,
    MathError,
    Mixed,
    Quantity,
    Value,
    cells_of,
    check_size,
    matrix_of,
    numeric,
    shape_of,
    wrong_shape,
)


def _outside() -> MathError:
    return MathError(say("an index lies outside its vector or matrix"))


def element(matrix: Value, position: Sequence[int]) -> Value:
    if not isinstance(matrix, Mixed):
        numeric(matrix)
    rows, columns = shape_of(matrix)
    if len(position) == 1 and min(rows, columns) == 1:
        position = (position[0], 0) if columns == 1 else (0, position[0])
    if len(position) != 2 or not (0 <= position[0] < rows and 0 <= position[1] < columns):
        raise _outside()
    if isinstance(matrix, Mixed):
        return matrix.cells[position[0], position[1]]
    return Quantity(float(numeric(matrix).magnitude[position[0], position[1]]), numeric(matrix).dimension)


def block(matrix: Value, top: int, bottom: int, left: int, right: int) -> Value:
    """A rectangle of a matrix, both ends included."""
    if not isinstance(matrix, Mixed):
        numeric(matrix)
    rows, columns = shape_of(matrix)
    if not (0 <= top <= bottom < rows and 0 <= left <= right < columns):
        raise _outside()
    part = np.s_[top : bottom + 1, left : right + 1]
    if isinstance(matrix, Mixed):
        return matrix_of(cells_of(Mixed(matrix.cells[part])), *matrix.cells[part].shape)
    return Quantity(numeric(matrix).magnitude[part], numeric(matrix).dimension)


def with_element(matrix: Value | None, position: Sequence[int], value: Value) -> Value:
    """A copy with one element set. As in MathCad, the matrix grows to hold it, and new elements are zero."""
    rows, columns = (0, 0) if matrix is None else shape_of(matrix)
    if len(position) == 1 and columns <= 1:
        position = (position[0], 0)
    if len(position) != 2 or min(position) < 0:
        raise _outside()
    row, column = position
    shape = max(rows, row + 1), max(columns, column + 1)
    check_size(shape[0] * shape[1])
    old = matrix if matrix is not None and rows else Quantity(np.zeros((0, 0)))
    if isinstance(old, Quantity) and isinstance(value, Quantity) and value.is_scalar:
        bare_zero = value.dimension == PURE and not value.magnitude
        if old.dimension == value.dimension or bare_zero or not old.magnitude.any():
            numbers = np.zeros(shape)
            numbers[:rows, :columns], numbers[row, column] = old.magnitude, value.magnitude
            return Quantity(numbers, old.dimension if bare_zero else value.dimension)
    cells = np.full(shape, Quantity(0.0), dtype=object)
    for index, cell in enumerate(cells_of(old)):
        cells[index % rows, index // rows] = cell
    cells[row, column] = value
    return matrix_of(cells_of(Mixed(cells)), *shape)


def with_column(matrix: Value | None, column: int, vector: Value) -> Value:
    height, width = shape_of(vector)
    rows, columns = (0, 0) if matrix is None else shape_of(matrix)
    if width != 1 or rows not in (0, height) or column < 0:
        raise wrong_shape()
    width = max(columns, column + 1)
    check_size(height * width)
    cells = cells_of(matrix) if matrix is not None and rows else []
    cells += [Quantity(0.0)] * (height * width - len(cells))
    cells[column * height : (column + 1) * height] = cells_of(vector)
    return matrix_of(cells, height, width)
