"""Start each Jupyter kernel as a copy of one process that has loaded the libraries already.

Loading them takes some three seconds, which is as long as most notebooks compute. Each kernel is
still a process of its own, and sees nothing of another notebook.
"""

import gc
import multiprocessing
import os
import sys
from typing import Any

from jupyter_client import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

PRELOADED = [
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "papermill",
    "sphinx_external_toc.parsing",
    "prefcore.pages",
    "prefcore.beyond",
]
# What a kernel would have arranged before it loaded those.
AS_IN_A_KERNEL = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",
}


class ForkedKernel:
    """A running kernel, with what Jupyter uses of `subprocess.Popen`."""

    stdin = stdout = stderr = None

    def __init__(self, arguments: list[str], folder: str) -> None:
        os.environ.update(AS_IN_A_KERNEL)
        server = multiprocessing.get_context("forkserver")
        server.set_forkserver_preload(PRELOADED)
        self._process = server.Process(target=_serve, args=(arguments, folder))
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill
        self.terminate = self._process.terminate

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> int | None:
        self._process.join()
        return self.poll()

    def send_signal(self, number: int) -> None:
        os.kill(self.pid, number)


def _serve(arguments: list[str], folder: str) -> None:
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()  # so that the kernel's own workers are stopped with it
    os.chdir(folder)
    multiprocessing.set_start_method(None, force=True)
    gc.freeze()  # the collector need not walk through the libraries again and again
    IPKernelApp.launch_instance([*arguments, f"--IPKernelApp.parent_handle={os.getppid()}"])


class ForkingProvisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **settings: Any) -> dict[str, Any]:
        self.process = ForkedKernel(cmd[cmd.index("-f") :], os.getcwd())
        self.pid = self.pgid = self.process.pid
        return self.connection_info


class KernelManager(AsyncKernelManager):
    """Forks its kernel on Linux. Elsewhere that is unsafe or impossible, so it starts one anew."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        if sys.platform == "linux":
            self.provisioner = ForkingProvisioner(kernel_spec=self.kernel_spec, parent=self)
