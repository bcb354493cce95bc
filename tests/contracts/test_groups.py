import numpy as np
import pytest

from moveup_contracts.groups import first_of_each


@pytest.mark.parametrize("count", [0, 1, 10, 200])
def test_the_first_of_each_group_is_that_of_a_brute_force(count):
    rng = np.random.default_rng(count)
    group, flag = rng.integers(0, 30, count), rng.random(count) < 0.5
    time_s = rng.choice([1.0, 2.0, np.nan], count)
    # An unknown time comes last, and of equal rows the earlier one counts.
    ranked = sorted(range(count), key=lambda at: (flag[at], np.nan_to_num(time_s[at], nan=3)))
    firsts = [next(at for at in ranked if group[at] == each) for each in sorted(set(group))]
    assert first_of_each(group, flag, time_s).tolist() == firsts
