"""Weight vectors: evenly spread ones, and those that MOEA/D-NUMS draws towards a pivot."""

from prefcore.algorithms.weights.energy import energy_weights as energy_weights
