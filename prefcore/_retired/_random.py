"""Pickled optimizers name this module, and what it held."""

from prefcore._kernels import random

__getattr__ = random.__getattribute__
