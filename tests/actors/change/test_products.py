"""The compiled products, against NumPy's."""

import numpy as np
import pytest

from psychsim.actors.change.products import PAD, add_shifted, convolve, product, projections


def sparse(random, *shape):
    return random.normal(size=shape) * (random.random(shape) < 0.6)


@pytest.mark.parametrize("units", [1, 3, 4, 5, 6, 7, 30])
def test_convolution_and_correlation_match_numpy_at_any_length(units):
    random = np.random.default_rng(units)
    for _ in range(20):
        rates, row = sparse(random, units), random.normal(size=9)
        full = np.full(units + 8, np.nan)
        convolve(rates, np.pad(row, PAD), full)
        np.testing.assert_allclose(full, np.convolve(rates, row), atol=1e-12)

        target = row.copy()
        add_shifted(target, 0.5, rates, full, 1)
        np.testing.assert_allclose(target, row + 0.5 * np.correlate(full, rates), atol=1e-12)


def test_matrix_products_match_numpy_and_round_each_row_alone():
    random = np.random.default_rng(1)
    rows, matrix = sparse(random, 9, 43), random.normal(size=(43, 43))
    for multiply, expected in (product, rows @ matrix), (projections, rows @ matrix.T):
        together = multiply(rows, matrix)
        np.testing.assert_allclose(together, expected, atol=1e-12)
        np.testing.assert_array_equal(multiply(rows[5:6].copy(), matrix), together[5:6])
