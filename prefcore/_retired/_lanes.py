"""Pickled optimizers name this module, and what it held."""

from prefcore._kernels import lanes

__getattr__ = lanes.__getattribute__
