"""Each compiled survival step against its plain version in `prefcore.textbook`."""

from functools import partial

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import prefcore as pc
from prefcore import textbook
from prefcore._kernels.random import stream, uniform
from prefcore.algorithms.operators import ranking
from prefcore.algorithms.ref_nsga2 import clear
from prefcore.algorithms.state import N_SETTLED
from prefcore.algorithms.weights.energy import energy_weights
from prefcore.algorithms.weights.nums_mapping import map_towards

seeds, sizes = st.integers(0, 2**32), st.integers(4, 45)
Z = np.array([0.6, 0.5, 0.4])


def fill(F, fronts, size, merit=textbook.crowding_distance):
    return textbook.fill(F, fronts, size, merit).tolist()


def one_generation(algorithm, size, seed, z=Z, **options):
    """Return made-up values of parents and children in the algorithm's order, and who survives."""
    F = np.random.default_rng(seed).random((2 * size, 3)) * [1, 2, 3]
    optimizer = pc.Optimizer([(0, 1)], z, algorithm, pop_size=size, seed=seed, **options)
    optimizer.ask()
    optimizer.tell(F[:size])
    order = [*optimizer.result.population.ids, *range(size, 2 * size)]
    optimizer.ask()
    optimizer.tell(F[size:])
    population = optimizer.result.population
    assert np.array_equal(population.F, F[population.ids])
    return F[order], sorted(order.index(i) for i in population.ids)


def pareto(F):
    return textbook.sort_into_fronts(textbook.dominates(F[:, None], F))


@given(st.lists(st.sampled_from([0.0, 1.5, -2.0, 7.0, np.inf]), max_size=70))
def test_ascending_is_a_stable_sort(values):
    assert np.array_equal(ranking.ascending(np.array(values)), np.argsort(values, kind="stable"))


@given(seeds, st.integers(1, 140))
def test_pareto_fronts_with_ties(seed, count):
    F = np.random.default_rng(seed).integers(0, 4, (count, 4)).astype(float)
    expected = [front.tolist() for front in pareto(F)]
    assert [front.tolist() for front in ranking.pareto_fronts(F, count)] == expected


@given(seeds, sizes)
def test_nsga2(seed, size):
    F, survivors = one_generation("NSGA-II", size, seed)
    assert survivors == fill(F, pareto(F), size)


@given(seeds, sizes, st.sampled_from([[Z], [Z, 2 * Z[::-1]]]))
def test_reference_point_nsga2(seed, size, wishes):
    def best_place(front):
        places = [textbook.weighted_distance(front, z).argsort().argsort() for z in wishes]
        return -np.min(places, axis=0)

    F, survivors = one_generation("R-NSGA-II", size, seed, wishes, epsilon=0)
    assert survivors == fill(F, pareto(F), size, best_place)


@given(seeds, st.integers(1, 70))
def test_clearing(seed, count):
    F, span = np.random.default_rng(seed).random((count, 2)), np.array([1.0, 2.0])
    expected = textbook.cleared(F / span, 0.2, textbook.random_numbers(seed))
    assert np.array_equal(clear(F, span, 0.2, stream(seed)), expected)


@given(seeds, sizes, st.sampled_from([0.5, 1, 5]))
def test_r_dominance_even_where_it_has_cycles(seed, size, reach):
    F, survivors = one_generation("r-NSGA-II", size, seed, Z * reach)
    assert survivors == fill(F, textbook.one_pass_fronts(textbook.r_dominance(F, Z * reach)), size)


@given(seeds, sizes)
def test_g_dominance_and_the_shift_that_stands_in_for_it(seed, size):
    F, survivors = one_generation("g-NSGA-II", size, seed)
    fronts = textbook.sort_into_fronts(textbook.g_dominance(F, Z))
    assert survivors == fill(F, fronts, size)

    F, survivors = one_generation("g-NSGA-II", size, seed, preset="paper", shift=0.3)
    shifted = F + 0.3 * ~textbook.flagged(F, Z)[:, None]
    assert survivors == fill(shifted, pareto(shifted), size)


@given(seeds, sizes)
@example(0, 210)  # too large for the table of terms
def test_pbea(seed, size):
    F, survivors = one_generation("PBEA", size, seed)
    assert survivors == textbook.pbea_survivors(F, Z, size).tolist()


@given(seeds, sizes, st.sampled_from(["paper", "standard"]))
def test_rmead2(seed, size, preset):
    random = np.random.default_rng(seed)
    optimizer = pc.Optimizer([(0, 1)], Z, "R-MEAD2", pop_size=size, seed=seed, preset=preset)
    optimizer.ask()
    optimizer.tell(parents := random.random((size, 3)))
    ideal = parents.min(axis=0)
    for _ in range(3):
        state = optimizer._search.state
        old = state.tables[0].copy()
        optimizer.ask()
        draws = iter(partial(uniform, state.random.copy()), None)
        optimizer.tell(children := random.random((size, 3)))
        ideal = np.minimum(ideal, children.min(axis=0))
        parents, center = textbook.rmead2_step(parents, children, old, ideal, Z)
        assert np.array_equal(optimizer.result.population.F, parents)
        new = state.tables[0]
        np.testing.assert_allclose(new.sum(axis=1), 1)
        if preset == "standard":
            assert new.min() >= 0
            assert abs(new - center).max() < 0.15
        else:
            np.testing.assert_allclose(new, textbook.draw_weights(center, 2.0, size, draws))


@given(seeds, st.sampled_from([2, 4, 6]), st.sampled_from([8, 100]), st.floats(0.01, 1))
def test_nums_mapping(seed, n_obj, size, tau):
    even = energy_weights(n_obj, size)
    pivot, mapped = np.random.default_rng(seed).dirichlet(np.ones(n_obj)), np.empty_like(even)
    map_towards(even, pivot, tau, mapped)
    np.testing.assert_allclose(mapped, textbook.nums_weights(even, pivot, tau), atol=1e-9)


@pytest.mark.parametrize("divide", [False, True])
def test_a_nums_child_replaces_two_of_the_members_that_it_improves_on(divide):
    random, counts = np.random.default_rng(0), set()
    w = textbook.nums_weights(energy_weights(3, 20), Z / Z.sum()) ** (1 - 2 * divide)
    optimizer = pc.Optimizer(
        [(0, 1)], Z, "MOEA/D-NUMS", pop_size=20, preset="paper", divide_by_weights=divide
    )
    optimizer.ask()
    optimizer.tell(random.random((20, 3)))
    for _ in range(200):
        before = optimizer.result.population.F
        assert len(optimizer.ask()) == 1
        optimizer.tell(child := random.random(3))
        replaced = (before != optimizer.result.population.F).any(axis=1)
        improved = textbook.achievement(child, w, Z) < textbook.achievement(before, w, Z)
        assert replaced.sum() == (replaced & improved).sum() == min(2, improved.sum())
        counts.add(replaced.sum())
    assert counts == {0, 1, 2}


@pytest.mark.parametrize("size", [7, 40, 230])
def test_what_is_remembered_between_generations_changes_nothing(size):
    optimizer, random = pc.Optimizer([(0, 1)], Z, pop_size=size), np.random.default_rng(0)
    forgetful = pc.Optimizer([(0, 1)], Z, pop_size=size)
    for share_feasible in (0, 0.1, 0.5, 1, 1, 1, 1, 1):
        F, G = random.random((size, 3)), random.random(size) - share_feasible
        forgetful._search.state.counts[N_SETTLED] = 0
        for each in (optimizer, forgetful):
            each.ask()
            each.tell(F, G)
        assert np.array_equal(optimizer.result.population.ids, forgetful.result.population.ids)
    assert optimizer._search.state.counts[N_SETTLED] > 1
