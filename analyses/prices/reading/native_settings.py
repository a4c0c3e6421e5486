"""Settings that NumPy and Arrow take from the environment when they are first imported."""

import os
import sysconfig


def choose() -> None:
    """For a process whose work is to read one price file. The operator's own settings stand."""
    # No matrix is multiplied, and OpenBLAS's idle threads spin on the cores that reading needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A quarter less memory than Arrow's default, mimalloc. Other platforms' wheels may lack it.
    if sysconfig.get_platform() == "linux-x86_64":
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "jemalloc")
