"""Arithmetic for kernels, which the processor can do on several numbers at once.

A loop that calls `math.exp` or `math.log` handles one number at a time. The versions here are good
to about twelve digits, and have no branches or calls.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from psychsim.core.compiling import njit

LANES = 8
BLOCK = 64  # numbers, which `add_rows` tests for zeros at once: one for each bit of an integer
_RUN = 16  # numbers, which it adds at once: a 512-bit register of single precision
_MOST_RUNS = 8  # whose sums it keeps in registers together
VECTOR = {"cache": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}
_LN2 = math.log(2)
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(10, -1, -1))
_DECAY_SERIES = tuple(map(np.float32, _EXP_SERIES[-9:]))
_LOG_SERIES = tuple(2 / power for power in range(15, 0, -2))
_FRACTION_BITS = np.uint64(52)
_ROOT_HALF, _ONE = np.array([math.sqrt(0.5), 1.0]).view(np.uint64)


@njit(**VECTOR, forceinline=True)
def exp(x: float) -> float:
    """`x` is first brought within ±700. It is split into a power of two and a small remainder."""
    x = -700.0 if x < -700 else 700.0 if x > 700 else x
    twos = np.rint(x / _LN2)
    rest, total = x - twos * _LN2, 0.0
    for term in _EXP_SERIES:
        total = total * rest + term
    return total * np.uint64(np.uint64(np.int32(twos) + 1023) << _FRACTION_BITS).view(np.float64)


@njit(**VECTOR, forceinline=True)
def log(x: float) -> float:
    """`x` is above 1e-300 and finite. It is split into a power of two and a factor near 1."""
    bits = np.float64(x).view(np.uint64)
    exponent = (bits + (_ONE - _ROOT_HALF)) >> _FRACTION_BITS
    factor = np.uint64(bits + _ONE - (exponent << _FRACTION_BITS)).view(np.float64)
    s, total = (factor - 1) / (factor + 1), 0.0
    for term in _LOG_SERIES:
        total = total * (s * s) + term
    return s * total + np.int32(np.int32(exponent) - 1023) * _LN2


@njit(**VECTOR, forceinline=True)
def decay(x: np.float32) -> np.float32:
    """exp(x) for x up to 0, to about five digits. It is 0 below -11."""
    small, total = x * np.float32(1 / 16), np.float32(0)
    for term in _DECAY_SERIES:
        total = total * small + term
    for _ in range(4):
        total *= total
    return total if x > np.float32(-11) else np.float32(0)


@intrinsic
def add_between(_: Any, target: Any, at: Any, table: Any, place: Any, part: Any, scale: Any) -> Any:
    """`target[at] += scale × (table[place], moved by `part` of the way to the next row)`.

    The arrays are contiguous, with rows of LANES single-precision numbers, and `scale` has a factor
    for each half of a row. numba does not treat so short a row as one number, so this says it in
    LLVM's own terms.
    """

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        row, fast = ir.VectorType(ir.FloatType(), LANES), {"flags": ["contract"]}

        def address(array: int, index: Any) -> Any:
            data = context.make_array(signature.args[array])(context, builder, given[array]).data
            return builder.gep(builder.bitcast(data, row.as_pointer()), [index])

        parts = factors = row(ir.Undefined)
        for lane in range(LANES):
            half = builder.extract_value(given[5], lane // (LANES // 2))
            parts = builder.insert_element(parts, given[4], ir.IntType(32)(lane))
            factors = builder.insert_element(factors, half, ir.IntType(32)(lane))
        into, after = address(0, given[1]), builder.add(given[3], given[3].type(1))
        total, low, high = (
            builder.load(own, align=4) for own in (into, address(2, given[3]), address(2, after))
        )
        value = builder.fadd(low, builder.fmul(parts, builder.fsub(high, low), **fast), **fast)
        builder.store(builder.fadd(total, builder.fmul(factors, value, **fast), **fast), into, 4)

    halves = types.UniTuple(types.float32, 2)
    return types.void(target, types.intp, table, types.intp, types.float32, halves), generate


@intrinsic
def add_rows(_: Any, target: Any, length: Any, weights: Any, source: Any, stride: Any) -> Any:
    """`target[i] += weights[j] × source.flat[j × stride + i]`, for each j whose weight is not 0.

    It does so for each i below `length`, and on to the next multiple of `_RUN`, so `source` must
    reach that far. The arrays are contiguous and of one type, and `target` and `weights` are whole
    numbers of BLOCKs. The sums stay in the processor's registers, where a plain loop would store
    them for every j.
    """
    arrays = target, weights, source
    if any(array.layout != "C" or array.dtype != target.dtype for array in arrays):
        return None

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        into, factors, table = (
            context.make_array(signature.args[at])(context, builder, given[at]) for at in (0, 2, 3)
        )
        length, stride = given[1], given[4]
        with _each_start(builder, length, _MOST_RUNS * _RUN) as start:
            # Registers are allotted when compiling, so each number of runs needs its own loop.
            left = builder.sub(length, start)
            runs_left = builder.udiv(builder.add(left, left.type(_RUN - 1)), left.type(_RUN))
            for runs in range(1, _MOST_RUNS + 1):
                relation = ">=" if runs == _MOST_RUNS else "=="
                with builder.if_then(builder.icmp_signed(relation, runs_left, left.type(runs))):
                    places = [builder.add(start, start.type(run * _RUN)) for run in range(runs)]
                    _add_runs(builder, into, places, factors, table, stride)

    return types.void(target, types.intp, weights, source, types.intp), generate


def _add_runs(
    builder: Any, target: Any, places: list[Any], weights: Any, source: Any, stride: Any
) -> None:
    """Compile `add_rows` for the runs of `target` that start at `places`."""

    def address(array: Any, place: Any, length: int = _RUN) -> Any:
        vector = ir.VectorType(array.data.type.pointee, length)
        return builder.bitcast(builder.gep(array.data, [place]), vector.as_pointer())

    def load(array: Any, place: Any, length: int = _RUN) -> Any:
        return builder.load(address(array, place, length), align=4)

    totals = [cgutils.alloca_once_value(builder, load(target, place)) for place in places]
    with (
        _each_start(builder, weights.nitems, BLOCK) as first,
        _each_nonzero(builder, load(weights, first, BLOCK)) as lane,
    ):
        j = builder.add(first, lane)
        weight = _in_every_lane(builder, builder.load(builder.gep(weights.data, [j])))
        for place, total in zip(places, totals, strict=True):
            row = load(source, builder.add(builder.mul(j, stride), place))
            term = builder.fmul(weight, row, flags=["contract"])
            builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
    for place, total in zip(places, totals, strict=True):
        builder.store(builder.load(total), address(target, place), align=4)


@contextmanager
def _each_start(builder: Any, stop: Any, step: int) -> Iterator[Any]:
    """A compiled loop over range(0, stop, step)."""
    with cgutils.for_range_slice(builder, stop.type(0), stop, stop.type(step)) as (start, _):
        yield start


@contextmanager
def _each_nonzero(builder: Any, block: Any) -> Iterator[Any]:
    """A compiled loop over the lanes that are not 0. Each is one bit of an integer."""
    bits = ir.IntType(BLOCK)
    marks = builder.bitcast(builder.fcmp_unordered("!=", block, block.type(None)), bits)
    left = cgutils.alloca_once_value(builder, marks)
    with cgutils.for_range(builder, builder.ctpop(marks)):
        marks = builder.load(left)
        yield builder.cttz(marks, ir.IntType(1)(1))
        builder.store(builder.and_(marks, builder.sub(marks, bits(1))), left)


def _in_every_lane(builder: Any, value: Any) -> Any:
    run = ir.VectorType(value.type, _RUN)(ir.Undefined)
    run = builder.insert_element(run, value, ir.IntType(32)(0))
    return builder.shuffle_vector(run, run, ir.VectorType(ir.IntType(32), _RUN)(None))
