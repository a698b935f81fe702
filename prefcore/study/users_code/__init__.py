"""Run and hash what a plan names as ``"module:name"``.

A module that was imported may differ from its file in ways that nobody can list. So the process
that makes a plan never runs such code: new processes do, and tell which sources they ran.
"""
