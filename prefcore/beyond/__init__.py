"""What the chapters beyond the paper share: reference points, solution sets and stored results."""

from prefcore.beyond.problems import REAL_PROBLEMS, instances, ref_point_on, require_one_unit

__all__ = ["REAL_PROBLEMS", "instances", "ref_point_on", "require_one_unit"]
