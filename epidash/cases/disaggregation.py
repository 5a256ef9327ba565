"""Daily counts from totals that cover several days."""

import numpy as np

_STEEPEST_TILT = 1.75  # in log, over a block; a jump from nothing would pile up on its last day


def disaggregate(daily: np.ndarray, blocks: list[slice]) -> np.ndarray:
    """Tilts each evenly spread block to the growth since the days before it, keeping its total.

    A staircase would read as no growth within each week. Only earlier days set a block's tilt.
    """
    tilted = daily.copy()
    for block in blocks:
        length = block.stop - block.start
        before = daily[max(block.start - length, 0) : block.start]
        if not (before.size and before.min() >= 0 and daily[block.start] >= 0):
            continue
        ratio = (daily[block.start] * length + 1) / (before.sum() / before.size * length + 1)
        growth = np.log(ratio) / ((length + before.size) / 2)
        steepest = _STEEPEST_TILT / max(length, 7)
        shape = np.exp(min(max(growth, -steepest), steepest) * np.arange(length))
        tilted[block] *= shape / (shape.sum() / length)
    return tilted
