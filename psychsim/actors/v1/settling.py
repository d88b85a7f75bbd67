"""Run the recurrent network forwards and backwards, over its active units only.

A silent unit sends nothing and passes no gradient, and over half of the units are silent.
`add_rows` skips them. It needs `padded` arrays, whose further units stay silent.
"""

import math
from typing import Any

import numpy as np

from psychsim.core.arrays import FloatArray, IntArray
from psychsim.core.compiling import njit
from psychsim.core.vectors import BLOCK, add_rows

STEPS, STEP = 30, 0.5  # Euler steps, in time constants
_CACHE_LINE = 64  # bytes


def padded_zeros(shape: tuple[int, ...], dtype: Any, axes: int = 1) -> FloatArray:
    """Its last `axes` are widened to a whole number of blocks. It starts a cache line."""
    shape = *shape[:-axes], *map(_in_blocks.py_func, shape[-axes:])
    size = math.prod(shape)
    room = np.zeros(size + _CACHE_LINE, dtype)
    start = -room.ctypes.data % _CACHE_LINE // room.itemsize
    return room[start : start + size].reshape(shape)


def padded(array: FloatArray, dtype: Any, axes: int = 1) -> FloatArray:
    """A copy, within `padded_zeros`."""
    wide = padded_zeros(array.shape, dtype, axes)
    wide[tuple(map(slice, array.shape))] = array
    return wide


def settle(matrices: FloatArray, which: IntArray, activity: FloatArray) -> FloatArray:
    """Run du/dt = -u + J max(u, 0) + a from u = a, for each row of `activity` (displays, units).

    A display's J is `matrices[which[display]]`. It is faster if they are `padded` already.
    """
    if matrices.shape[-1] % BLOCK:
        matrices = padded(matrices, float, axes=2)
    settled = np.empty(activity.shape)
    _settle(matrices, which, activity, settled)
    return settled


@njit(cache=True)
def _settle(
    matrices: FloatArray, which: IntArray, activity: FloatArray, settled: FloatArray
) -> None:
    width = matrices.shape[1]
    state = np.empty(width)
    rates = np.empty((1, width))  # keeping every step's would push the matrix out of the cache
    for e in range(len(activity)):
        _run(matrices[which[e]], activity[e], state, rates)
        for i in range(settled.shape[1]):
            settled[e, i] = state[i]


@njit(cache=True, fastmath={"contract"})
def _run(matrix: FloatArray, activity: FloatArray, state: FloatArray, rates: FloatArray) -> None:
    """`state` gets the last u, and `rates` (steps, width) gets max(u, 0) before each step.

    If `rates` has one row, every step uses that. All but `activity` are padded to `width` units.
    """
    units = len(activity)
    width = len(matrix)
    step = matrix.dtype.type(STEP)
    zero = matrix.dtype.type(0)
    change = np.empty(width, matrix.dtype)
    drive = np.zeros(width, matrix.dtype)
    _copy(activity, drive)
    _copy(drive, state)
    for t in range(STEPS):
        rate = rates[min(t, len(rates) - 1)]
        for i in range(width):
            rate[i] = state[i] if state[i] > zero else zero
            change[i] = drive[i] - state[i]
        add_rows(change, units, rate, matrix, width)
        for i in range(width):
            state[i] += step * change[i]


@njit(cache=True, fastmath={"contract"})
def backpropagate(
    matrix: FloatArray,
    local: FloatArray,
    readout: FloatArray,
    activity: FloatArray,
    side: FloatArray,
    by_offset: FloatArray,
    by_local: FloatArray,
    by_readout: FloatArray,
) -> None:
    """Add the gradients of the summed logistic loss to the last three arguments.

    The first three are `padded`, and `matrix` is symmetric. `by_offset[reach + d]` sums the
    gradients of all weights from a unit i to unit i + d. `by_local[k]` is the gradient in c, where
    `matrix` has the term c × outer(local[k], local[k]).
    """
    units = activity.shape[1]
    width = len(matrix)
    offsets = len(by_offset)
    reach = offsets // 2
    step = matrix.dtype.type(STEP)
    kept = matrix.dtype.type(1 - STEP)
    zero = matrix.dtype.type(0)
    state = np.empty(width, matrix.dtype)
    rates = np.empty((STEPS, width), matrix.dtype)
    window = np.empty(_in_blocks(offsets), matrix.dtype)  # one display's sums, by offset
    surround = np.zeros(width + len(window), matrix.dtype)  # `pull`, with zeros on either side
    pull = surround[reach : reach + width]  # the evidence's gradient in the state after a step
    echo = np.empty(width, matrix.dtype)  # J × pull
    passed = np.empty(width, matrix.dtype)  # the part of the echo that goes through active units
    last_echo = np.zeros(width, matrix.dtype)  # after the last step, where the pull is the readout
    add_rows(last_echo, units, readout, matrix, width)

    for e in range(len(activity)):
        _run(matrix, activity[e], state, rates)
        slope = -side[e] / (1 + math.exp(side[e] * _dot(state, readout)))  # in the evidence
        for i in range(units):
            by_readout[i] += slope * state[i]
        _copy(readout, pull)
        _copy(last_echo, echo)
        window[:] = 0
        for t in range(STEPS - 1, -1, -1):
            # window[reach + d] += rate[i] × pull[i + d]
            add_rows(window, offsets, rates[t], surround, 1)
            for k in range(len(local)):
                by_local[k] += STEP * slope * _dot(local[k], rates[t]) * _dot(local[k], pull)
            for i in range(width):
                passed[i] = step * echo[i] * (rates[t, i] > zero)
            for i in range(width):
                pull[i] = kept * pull[i] + passed[i]
            # The echo follows the pull by the same sum, so only active units' rows are read.
            for i in range(width):
                echo[i] *= kept
            add_rows(echo, units, passed, matrix, width)
        for k in range(offsets):
            by_offset[k] += STEP * slope * window[k]


@njit(cache=True)
def _in_blocks(length: int) -> int:
    return (length + BLOCK - 1) // BLOCK * BLOCK


@njit(cache=True, forceinline=True)
def _copy(source: FloatArray, target: FloatArray) -> None:
    """A slice would do the same, but takes seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]


@njit(cache=True, fastmath={"reassoc", "contract"}, forceinline=True)
def _dot(one: FloatArray, other: FloatArray) -> Any:
    total = one.dtype.type(0)
    for i in range(len(one)):
        total += one[i] * other[i]
    return total
