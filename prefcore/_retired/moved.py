"""What has become of the modules that pickles name. All paths are below ``prefcore``."""

# The path in a release, and today's, of each module with a public name or one that is pickled.
MOVED = {
    "_lanes": "_kernels.lanes",
    "_random": "_kernels.random",
    "_sieve": "_kernels.sieve",
    "_warnings": "_inputs.warnings",
    "algorithms.auto_moves": "algorithms.auto.moves",
    "algorithms.nums_mapping": "algorithms.weights.nums_mapping",
    "algorithms.optimizer": "_search.optimizer",
    "algorithms.ranking": "algorithms.operators.ranking",
    "algorithms.result": "_search.result",
    "algorithms.search": "_search.search",
    "algorithms.solve": "_search.optimize",
    "algorithms.survival": "algorithms.operators.survival",
    "algorithms.variation": "algorithms.operators.variation",
    "algorithms.whole_numbers": "_search.integers",
    "study.cells": "study.planning.expansion",
    "study.fronts": "study.problems.fronts",
    "study.instances": "study.problems.instances",
    "study.own_problems": "study.problems.probing",
    "study.plan": "study.planning.plan",
    "study.pooling": "study.problems.pooling",
    "study.problem_entries": "study.problems.entries",
    "study.rankings": "study.statistics.rankings",
    "study.ref_points": "study.planning.ref_points",
    "study.replaying": "study.running.replay",
    "study.runner": "study.running.runner",
    "study.samples": "study.statistics.samples",
    "study.store": "study.storage.store",
    "study.verification": "study.running.verification",
}
# Classes that are gone, by their old module. `pickles.py` takes from them what is still needed.
GONE = {
    "_kernels.ndtree": ["NDTree", "Tree"],
    "_ndtree": ["NDTree", "Tree"],
    "algorithms.batches": ["Batches"],
    "study.cells": ["Cell"],
}
