"""The threshold-linear network of Li & Dayan (2000, Eq. 8), and a way to train it."""

import numpy as np

from psychsim.actors.v1.learning import Adam
from psychsim.actors.v1.population import WIDTH, Population
from psychsim.actors.v1.settling import backpropagate, padded
from psychsim.core.arrays import FloatArray, IntArray

EIGENVALUES = (-2.5, 0.9)  # above 1 the activity runs away, and below -3 the Euler steps do
REACH, BASIS_FUNCTIONS = 15.0, 20  # of the kernel: arcmin, and Gaussians spread over them
MINIBATCH = 64
_NEGLIGIBLE = 1e-8  # as a share of a basis function's peak. Single precision loses so little
_STANDARD_SPACING = 0.5  # arcmin between units, and
_STANDARD_SPIKES = 300  # spikes in a display, at which a rate means what it says


class Connections:
    """Makes symmetric recurrent weights from coefficients.

    The first 20 coefficients give a kernel that depends only on distance. Each of the rest
    joins the units at one of the tasks' locations.
    """

    def __init__(self, population: Population) -> None:
        index = np.arange(population.units)
        self.lag = abs(index[:, None] - index)
        self.distance = index * population.spacing
        scale = population.spacing / _STANDARD_SPACING
        centres, width = np.linspace(0, REACH, BASIS_FUNCTIONS, retstep=True)
        self.basis = scale * np.exp(-0.5 * ((self.distance - centres[:, None]) / width) ** 2)
        # The gradient needs the basis on both sides of a unit, as far as it is not negligible.
        farthest = int(np.flatnonzero(self.basis.max(axis=0) > _NEGLIGIBLE * scale)[-1])
        self.basis_by_offset = self.basis.take(abs(np.arange(-farthest, farthest + 1)), axis=1)
        locations = np.unique([task.location for task in population.tasks])
        self.local = scale**0.5 * np.exp(-0.5 * ((population.x - locations[:, None]) / WIDTH) ** 2)
        self.size = BASIS_FUNCTIONS + len(locations)

    def kernel(self, coefficients: FloatArray) -> FloatArray:
        """The weight at each `distance`, without the local terms."""
        return coefficients[:BASIS_FUNCTIONS] @ self.basis

    def matrix(self, coefficients: FloatArray) -> FloatArray:
        # With one location, `dot` is three times as fast as `@`.
        local = np.dot(self.local.T * coefficients[BASIS_FUNCTIONS:], self.local)
        return self.kernel(coefficients)[self.lag] + local

    def gradient(self, by_weight: FloatArray) -> FloatArray:
        """Turn a gradient in the matrix into one in the coefficients."""
        by_lag = np.bincount(self.lag.ravel(), by_weight.ravel())
        return np.append(self.basis @ by_lag, (self.local @ by_weight * self.local).sum(axis=1))

    def stabilize(self, coefficients: FloatArray) -> None:
        """Bring the eigenvalues within bounds, changing `coefficients` little.

        Shrinking all of them would wear the kernel down whenever one mode pressed on a bound. So
        the worst mode is first taken back along its own gradient.
        """
        low, high = EIGENVALUES
        for corrections_left in range(3, -1, -1):
            matrix = self.matrix(coefficients)
            if _is_within_bounds(matrix):
                return
            values, vectors = np.linalg.eigh(matrix)
            excess = values - values.clip(low, high)
            worst = abs(excess).argmax()
            if abs(excess[worst]) < 0.01 or not corrections_left:
                break
            slope = self.gradient(np.outer(vectors[:, worst], vectors[:, worst]))
            coefficients -= excess[worst] * slope / (slope @ slope)
        coefficients /= max(1, values[0] / low, values[-1] / high)


def _is_within_bounds(matrix: FloatArray) -> bool:
    """Only a positive definite matrix has a Cholesky factor, which costs less than eigenvalues."""
    low, high = EIGENVALUES
    identity = np.eye(len(matrix))
    try:
        np.linalg.cholesky(high * identity - matrix)
        np.linalg.cholesky(matrix - low * identity)
    except np.linalg.LinAlgError:
        return False
    return True


def train(
    connections: Connections,
    coefficients: FloatArray,
    readout: FloatArray,
    activity: FloatArray,
    side: FloatArray,
    minibatches: IntArray,
    rate: float,
) -> None:
    """Lower the logistic loss in place, by an Adam step on each row of indices in `minibatches`.

    The readout is retuned along with the recurrent weights, which change what it reads.
    """
    spikes = max(float(activity.sum(axis=1)[minibatches].mean()), 1)
    recurrent = Adam(rate)
    feedforward = Adam(rate * _STANDARD_SPIKES / spikes)
    activity = activity.astype(np.float32)  # single precision is faster
    late = []
    for step, chosen in enumerate(minibatches):
        by_coefficient, by_readout = gradients(
            connections, coefficients, readout, activity[chosen], side[chosen]
        )
        coefficients += recurrent.step(by_coefficient)
        readout += feedforward.step(by_readout)
        if step % 4 == 3:  # it can cost more than the gradient does
            connections.stabilize(coefficients)
        if step >= 0.7 * (len(minibatches) - 1):
            late.append(np.append(coefficients, readout))
    # The mean of the last steps sheds the minibatches' noise.
    coefficients[:], readout[:] = np.split(np.mean(late, axis=0), [connections.size])
    connections.stabilize(coefficients)


def gradients(
    connections: Connections,
    coefficients: FloatArray,
    readout: FloatArray,
    activity: FloatArray,
    side: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """The gradients of the mean logistic loss in the coefficients and in the readout.

    They come from backpropagation through time, at the precision of `activity`.
    """
    matrix = padded(connections.matrix(coefficients), activity.dtype, axes=2)
    local = padded(connections.local, activity.dtype)
    weights = padded(readout, activity.dtype)
    by_offset = np.zeros(connections.basis_by_offset.shape[1])
    by_local = np.zeros(len(local))
    by_readout = np.zeros(len(readout))
    backpropagate(matrix, local, weights, activity, side, by_offset, by_local, by_readout)
    by_coefficient = np.append(connections.basis_by_offset @ by_offset, by_local)
    return by_coefficient / len(side), by_readout / len(side)
