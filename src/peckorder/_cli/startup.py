"""Settings that make a run quicker and leaner. They affect the whole process, so the library sets none."""

import atexit
import ctypes
import gc
import os
import sys

# Imports and the compiler make many lasting objects, which the default of 700 would scan again and again.
# A plain run makes fewer than this, and so is spared even one scan.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_M_ARENA_MAX = -8  # from glibc's malloc.h


def tune_process() -> None:
    """Call this before NumPy or Arrow is imported. What the user has set in the environment stands."""
    # Nothing here needs BLAS threads, and starting them slows every run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # With one heap for Arrow and for all threads, what one of them has freed can serve the others.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    if sys.platform == "linux" and "MALLOC_ARENA_MAX" not in os.environ:
        libc = ctypes.CDLL(None)
        if hasattr(libc, "mallopt"):
            libc.mallopt(_M_ARENA_MAX, 1)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or Python searches every module for garbage as it exits
