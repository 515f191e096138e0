"""Lets a crash in ns-3 end a Jupyter kernel, with its message in the cell.

A kernel's stderr is a pipe, which a Python thread empties. cppyy's crash handler fills it with a backtrace
while it holds the interpreter's lock, and so waits for ever.
"""

import ctypes
import os
import signal
import sys
import time
from typing import Any

_FORWARDING_S = 0.5
_loaded_in = os.getpid()


def connect(glue: Any) -> None:
    if "ipykernel" in sys.modules:
        for fatal in (signal.SIGABRT, signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGFPE):
            ctypes.CDLL(None).signal(fatal, None)
        glue.OnTerminate(ctypes.cast(_ON_TERMINATE, ctypes.c_void_p).value)


def _last_words() -> None:
    """ns-3 has written its message. The kernel's threads need a moment to read it, and another to send it."""
    try:
        if os.getpid() == _loaded_in:  # a forked child has no such threads
            time.sleep(_FORWARDING_S)
            print("ns-3 has aborted, and the kernel ends with it.", file=sys.stderr, flush=True)
            time.sleep(_FORWARDING_S)
    finally:
        os.abort()


_ON_TERMINATE = ctypes.CFUNCTYPE(None)(_last_words)
