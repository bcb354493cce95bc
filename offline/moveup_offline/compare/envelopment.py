"""Data envelopment analysis, with constant returns to scale (Charnes, Cooper and Rhodes 1978).

Each plan k may weigh the outputs v as suits it best, so long as no plan then earns more than its
input u:

    efficiency_k = maximise  Σ_r o_r v_rk / u_k   subject to   Σ_r o_r v_rl ≤ u_l for all l,  o ≥ 0
"""

import numpy as np
from scipy.optimize import linprog

from moveup_contracts.arrays import Floats


def weighted_outputs(inputs: Floats, outputs: Floats) -> Floats:
    """o_r v_rk / u_k as [plan, output]. A plan's row adds up to its efficiency."""
    yields = outputs / inputs[:, None]
    # The answer does not depend on an output's unit, but the solver's tolerances do.
    yields /= np.maximum(yields.max(axis=0), 1e-300)
    distinct, which = np.unique(yields, axis=0, return_inverse=True)
    weights = [linprog(-own, A_ub=distinct, b_ub=np.ones(len(distinct))).x for own in distinct]
    return (np.maximum(weights, 0) * distinct)[which.ravel()]
