"""The loops of singular spectrum analysis, none of which builds the trajectory matrix."""

from windcli.core.arrays import Floats
from windcli.core.compiling import kernel


@kernel
def lag_products(signals: Floats, products: Floats) -> None:
    """Fill the upper triangle of each trajectory matrix times its transpose; it starts as zeros."""
    embedding = products.shape[1]
    columns = signals.shape[1] - embedding + 1
    for index in range(len(signals)):
        signal, first = signals[index], products[index, 0]
        for column in range(columns):
            lagged, value = signal[column:], signal[column]
            for lag in range(embedding):
                first[lag] += value * lagged[lag]
        # One step down a diagonal, the sum loses its first term and gains a last one.
        for row in range(embedding - 1):
            for lag in range(row, embedding - 1):
                change = signal[row + columns] * signal[lag + columns] - signal[row] * signal[lag]
                products[index, row + 1, lag + 1] = products[index, row, lag] + change


@kernel
def add_projections(signals: Floats, vectors: Floats, sums: Floats) -> None:
    """Project each lagged vector on `vectors[signal]`, and add it to `sums` where it came from."""
    embedding = vectors.shape[2]
    for index in range(len(signals)):
        for column in range(signals.shape[1] - embedding + 1):
            lagged, target = signals[index, column:], sums[index, column:]
            for number in range(vectors.shape[1]):
                vector, score = vectors[index, number], 0.0
                for lag in range(embedding):
                    score += vector[lag] * lagged[lag]
                for lag in range(embedding):
                    target[lag] += score * vector[lag]
