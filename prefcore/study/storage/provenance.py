"""Where a value was computed."""

import json
import platform
from functools import cache
from importlib.metadata import version

import llvmlite.binding

from prefcore._version import __version__
from prefcore.study.identity import canonical


@cache
def provenance() -> str:
    """Describe this process's software and platform, as JSON. It names no host and no user."""
    return canonical(
        {
            "prefcore": __version__,
            "python": platform.python_version(),
            # Whatever may change the last bit of a sine, and with it the course of a search.
            "platform": {
                "system": platform.system(),
                "machine": platform.machine(),
                "processor": llvmlite.binding.get_host_cpu_name(),
                "libc": " ".join(platform.libc_ver()).strip(),
                **{name: version(name) for name in ("numba", "numpy", "scipy")},
            },
        }
    )


def platform_differences(recorded: str) -> list[str]:
    """List how the platform in a recorded provenance differs from this one."""
    there, here = (json.loads(text)["platform"] for text in (recorded, provenance()))
    return [
        f"{name} {there.get(name) or 'unknown'} there, {value or 'unknown'} here"
        for name, value in here.items()
        if there.get(name) != value
    ]
