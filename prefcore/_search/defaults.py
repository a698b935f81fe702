"""Defaults that read as plain numbers, but can be told from the same number given by the user."""


class _Count(int):
    pass


class _Number(float):
    pass


POP_SIZE, K, RADIUS = _Count(100), _Count(100), _Number(0.1)
