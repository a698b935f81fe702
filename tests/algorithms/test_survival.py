"""Each compiled survival step against a slow twin written from the algorithm's description."""

from math import comb

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import prefcore as pc
from prefcore._kernels.random import shuffle, stream
from prefcore.algorithms import ranking
from prefcore.algorithms.nums_mapping import map_towards
from prefcore.algorithms.ref_nsga2 import clear
from prefcore.algorithms.state import N_SETTLED
from prefcore.algorithms.weights import energy_weights

seeds, sizes = st.integers(0, 2**32), st.integers(4, 45)
Z = np.array([0.6, 0.5, 0.4])


def dominates(a, b):
    return (a <= b).all() and (a < b).any()


def peeled_fronts(count, beats):
    waiting = list(range(count))
    while waiting:
        front = [b for b in waiting if not any(beats(a, b) for a in waiting)]
        waiting = [row for row in waiting if row not in front]
        yield front


def one_pass_fronts(count, beats):
    waiting = list(range(count))
    while waiting:
        front = []
        for candidate in waiting:
            for member in front[::-1]:
                if beats(member, candidate):
                    break
                if beats(candidate, member):
                    front.remove(member)
            else:
                front.append(candidate)
        waiting = [row for row in waiting if row not in front]
        yield front


def crowdedness(F):
    distance = np.zeros(len(F))
    for column in F.T:
        order = np.argsort(column)
        distance[order[[0, -1]]] = np.inf
        distance[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / (np.ptp(column) or 1)
    return -distance


def distance(F, z):
    span = np.where(np.ptp(F, axis=0) > 0, np.ptp(F, axis=0), 1)
    return np.sqrt((((F - z) / span) ** 2).mean(axis=1))


def fill(F, fronts, size, fitness):
    kept = []
    for front in fronts:
        kept += [front[i] for i in np.argsort(fitness(F[front]), kind="stable")]
    return sorted(kept[:size])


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
    return peeled_fronts(len(F), lambda a, b: dominates(F[a], F[b]))


@given(st.lists(st.sampled_from([0.0, 1.5, -2.0, 7.0, np.inf]), max_size=70))
def test_ascending_is_a_stable_sort(values):
    assert np.array_equal(ranking.ascending(np.array(values)), np.argsort(values, kind="stable"))


@given(seeds, st.integers(1, 140))
def test_pareto_fronts_with_ties(seed, count):
    F = np.random.default_rng(seed).integers(0, 4, (count, 4)).astype(float)
    weakly = (F[:, None] <= F).all(axis=2)
    expected = peeled_fronts(count, lambda a, b: weakly[a, b] and not weakly[b, a])
    assert [front.tolist() for front in ranking.pareto_fronts(F, count)] == list(expected)


@given(seeds, sizes)
def test_nsga2(seed, size):
    F, survivors = one_generation("NSGA-II", size, seed)
    assert survivors == fill(F, pareto(F), size, crowdedness)


@given(seeds, sizes, st.sampled_from([[Z], [Z, 2 * Z[::-1]]]))
def test_reference_point_nsga2(seed, size, wishes):
    def best_place(front):
        return np.min([distance(front, z).argsort().argsort() for z in wishes], axis=0)

    F, survivors = one_generation("R-NSGA-II", size, seed, wishes, epsilon=0)
    assert survivors == fill(F, pareto(F), size, best_place)


@given(seeds, st.integers(1, 70))
def test_clearing(seed, count):
    F, span = np.random.default_rng(seed).random((count, 2)), np.array([1.0, 2.0])
    order, cleared = np.arange(count), set()
    shuffle(stream(seed), order, count)
    remaining = order.tolist()
    while remaining:
        leader = remaining.pop(0)
        cleared |= {row for row in remaining if (abs(F[row] - F[leader]) / span).sum() < 0.2}
        remaining = [row for row in remaining if row not in cleared]
    assert set(np.flatnonzero(clear(F, span, 0.2, stream(seed)))) == cleared


@given(seeds, sizes, st.sampled_from([0.5, 1, 5]))
def test_r_dominance_even_where_it_has_cycles(seed, size, reach):
    F, survivors = one_generation("r-NSGA-II", size, seed, Z * reach)
    d = distance(F, Z * reach)

    def beats(a, b):
        nearer = (d[a] - d[b]) / np.ptp(d) < -0.2
        return dominates(F[a], F[b]) or (nearer and not dominates(F[b], F[a]))

    assert survivors == fill(F, one_pass_fronts(len(F), beats), size, crowdedness)


@given(seeds, sizes)
def test_g_dominance_and_the_shift_that_stands_in_for_it(seed, size):
    def flags(F):
        return np.array([dominates(f, Z) or dominates(Z, f) for f in F])

    F, survivors = one_generation("g-NSGA-II", size, seed)
    flag = flags(F)
    fronts = peeled_fronts(
        len(F), lambda a, b: dominates(F[a], F[b]) if flag[a] == flag[b] else flag[a]
    )
    assert survivors == fill(F, fronts, size, crowdedness)

    F, survivors = one_generation("g-NSGA-II", size, seed, preset="paper", shift=0.3)
    shifted = F + 0.3 * ~flags(F)[:, None]
    assert survivors == fill(shifted, pareto(shifted), size, crowdedness)


@given(seeds, sizes)
@example(0, 210)  # too large for the table of terms
def test_pbea(seed, size):
    F, survivors = one_generation("PBEA", size, seed)
    s = ((F - Z) / 3).max(axis=1) + 1e-5 * (F - Z).sum(axis=1)
    scaled = F / np.ptp(F, axis=0)
    indicator = (scaled[:, None] - scaled).max(axis=2) / (s + 0.1 - s.min())
    terms = np.exp(-indicator / (abs(indicator).max() * 0.05))
    np.fill_diagonal(terms, 0)
    alive = list(range(len(F)))
    while len(alive) > size:
        alive.pop(terms[np.ix_(alive, alive)].sum(axis=0).argmax())
    assert survivors == alive


@given(seeds, sizes, st.sampled_from(["paper", "standard"]))
def test_rmead2(seed, size, preset):
    random = np.random.default_rng(seed)
    optimizer = pc.Optimizer([(0, 1)], Z, "R-MEAD2", pop_size=size, seed=seed, preset=preset)
    optimizer.ask()
    optimizer.tell(parents := random.random((size, 3)))
    ideal = parents.min(axis=0)
    for _ in range(3):
        old = optimizer._search.state.tables[0].copy()
        optimizer.ask()
        optimizer.tell(children := random.random((size, 3)))
        ideal, w = np.minimum(ideal, children.min(axis=0)), np.where(old < 1e-7, 1e-6, old)
        wins = ((children - ideal) / w).max(axis=1) < ((parents - ideal) / w).max(axis=1)
        parents = np.where(wins[:, None], children, parents)
        assert np.array_equal(optimizer.result.population.F, parents)
        new = optimizer._search.state.tables[0]
        np.testing.assert_allclose(new.sum(axis=1), 1)
        if preset == "standard":
            assert new.min() >= 0
            assert abs(new - old[np.linalg.norm(parents - Z, axis=1).argmin()]).max() < 0.15


def slow_mapping(weights, p, tau):
    count, m = weights.shape
    divisions = next(h for h in range(m + 1, 10**4) if comb(h + m - 1, m - 1) >= count)
    alpha = m / divisions
    eta = np.log(alpha) / np.log(1 - (1 - alpha) * tau) - 1
    for w in weights:
        length = np.linalg.norm(w - p)
        edge = min(p[j] * length / (p[j] - w[j]) for j in range(m) if p[j] > w[j])
        rho = tau * length
        if edge - length >= 1e-4:
            rho = edge - edge * ((edge - length) / edge) ** (1 / (eta + 1))
        yield p + rho * (w - p) / length


@given(seeds, st.sampled_from([2, 4, 6]), st.sampled_from([8, 100]), st.floats(0.01, 1))
def test_nums_mapping(seed, n_obj, size, tau):
    even = energy_weights(n_obj, size)
    pivot, mapped = np.random.default_rng(seed).dirichlet(np.ones(n_obj)), np.empty_like(even)
    map_towards(even, pivot, tau, mapped)
    np.testing.assert_allclose(mapped, list(slow_mapping(even, pivot, tau)), atol=1e-9)


@pytest.mark.parametrize("divide", [False, True])
def test_a_nums_child_replaces_two_of_the_members_that_it_improves_on(divide):
    random, counts = np.random.default_rng(0), set()
    w = np.array(list(slow_mapping(energy_weights(3, 20), Z / Z.sum(), 0.2))) ** (1 - 2 * divide)
    optimizer = pc.Optimizer(
        [(0, 1)], Z, "MOEA/D-NUMS", pop_size=20, preset="paper", divide_by_weights=divide
    )

    def value(F):
        return (w * (F - Z)).max(axis=1) + 1e-6 * (w * (F - Z)).sum(axis=1)

    optimizer.ask()
    optimizer.tell(random.random((20, 3)))
    for _ in range(200):
        before = optimizer.result.population.F
        assert len(optimizer.ask()) == 1
        optimizer.tell(child := random.random(3))
        replaced = (before != optimizer.result.population.F).any(axis=1)
        improved = value(child) < value(before)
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
