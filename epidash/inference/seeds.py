"""Random numbers from a user's seed."""

import numpy as np

from epidash.errors import input_error


def check_seed(seed: int) -> None:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise input_error("The seed must be a whole number, 0 or more.")


def generator(seed: int) -> np.random.Generator:
    check_seed(seed)
    return np.random.default_rng(seed)
