"""Run a command, then append its seconds and peak resident bytes to standard error.

A child inherits its parent's peak on Linux, so commands are started from this small process.
"""

import resource
import subprocess
import sys
import time

started = time.perf_counter()
status = subprocess.call(sys.argv[1:])
seconds = time.perf_counter() - started
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
sys.stderr.write(f"\n{seconds} {peak}")
sys.exit(status)
