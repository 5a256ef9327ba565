"""Random numbers from a user's seed."""

import numpy as np

from epidash.errors import input_error


def generator(seed: int) -> np.random.Generator:
    """The generator for a seed, which must be a whole number, 0 or more."""
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise input_error("The seed must be a whole number, 0 or more.")
    return np.random.default_rng(seed)
