"""Pickled archives name this module."""

from prefcore._kernels.ndtree import NDTree as NDTree
from prefcore._kernels.ndtree import Tree as Tree
