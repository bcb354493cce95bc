"""Rows that are grouped by a number."""

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints


def first_of_each(group: Ints, *keys: Floats | Ints | Bools) -> Ints:
    """Each group's row that is least by the first key, then the next. Groups count from 0."""
    order = np.lexsort((*reversed(keys), group))
    return order[np.diff(group[order], prepend=-1) > 0]
