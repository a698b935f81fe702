"""BoTorch's qLogNEHVI (Daulton et al., 2021; Ament et al., 2023), aimed at the region of interest.

It maximizes the expected gain in hypervolume. The volume's corner is the reference point, plus the
least shortfall so far, plus the radius. So it covers about the region that it is scored against.
"""

from collections.abc import Callable

import numpy as np
import torch
from botorch.acquisition.multi_objective.logei import qLogNoisyExpectedHypervolumeImprovement
from botorch.acquisition.multi_objective.objective import IdentityMCMultiOutputObjective
from botorch.acquisition.multi_objective.utils import get_default_partitioning_alpha
from botorch.fit import fit_gpytorch_mll
from botorch.models import SingleTaskGP
from botorch.optim import optimize_acqf
from botorch.sampling import SobolQMCNormalSampler
from gpytorch.mlls import ExactMarginalLogLikelihood

_N_FIRST, _BATCH, _N_SAMPLES, _N_RESTARTS = 12, 4, 32, 3


def search(
    outcomes: Callable[[np.ndarray], np.ndarray], n_var: int, n_obj: int, radius: float, seed: int
) -> None:
    """Evaluate until `outcomes` raises. It returns the gaps to the wish, then the constraints."""
    torch.manual_seed(seed)
    sobol = torch.quasirandom.SobolEngine(n_var, scramble=True, seed=seed)
    X = sobol.draw(_N_FIRST, dtype=torch.float64)
    X[0] = 0.5
    while True:
        Y = torch.tensor(np.array([outcomes(u) for u in X.numpy()]))
        X = torch.cat([X, _next_batch(X, Y, n_obj, radius)])


def _next_batch(X: torch.Tensor, Y: torch.Tensor, n_obj: int, radius: float) -> torch.Tensor:
    gaps, limits = Y[:, :n_obj], Y[:, n_obj:]
    is_feasible = (limits <= 0).all(dim=1)
    shortfall = (gaps[is_feasible] if is_feasible.any() else gaps).amax(dim=1).min().item()
    # As ours does, model only the constraints that have been broken. BoTorch maximizes.
    limits = limits[:, (limits > 0).any(dim=0)]
    targets = torch.cat([-gaps, limits / limits.std(dim=0)], dim=1)
    model = SingleTaskGP(X, targets)
    fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    constraints = [lambda draws, j=j: draws[..., j] for j in range(n_obj, targets.shape[1])]
    acquisition = qLogNoisyExpectedHypervolumeImprovement(
        model,
        ref_point=[-(shortfall + radius)] * n_obj,
        X_baseline=X,
        sampler=SobolQMCNormalSampler(torch.Size([_N_SAMPLES])),
        objective=IdentityMCMultiOutputObjective(list(range(n_obj))),
        constraints=constraints or None,
        prune_baseline=True,
        # With five objectives the exact volume takes minutes a batch. BoTorch advises this instead.
        alpha=get_default_partitioning_alpha(n_obj),
        max_iep=_BATCH - 1 if n_obj > 4 else 0,
    )
    return optimize_acqf(
        acquisition,
        bounds=torch.tensor([[0.0], [1.0]], dtype=X.dtype).expand(2, X.shape[1]),
        q=_BATCH,
        num_restarts=_N_RESTARTS,
        raw_samples=128,
        options={"maxiter": 100, "sample_around_best": True},
        sequential=True,
    )[0].detach()
