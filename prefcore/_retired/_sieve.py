"""Pickled archives name this module."""

from prefcore._kernels.sieve import Sieve as Sieve
