"""Run a command, then write its seconds and peak megabytes to a file: launcher.py FILE COMMAND…

A process inherits its parent's memory in the system's accounts, so the parent must be small.
"""

import resource
import subprocess
import sys
import time
from pathlib import Path

if __name__ == "__main__":
    start = time.perf_counter()
    code = subprocess.call(sys.argv[2:])
    seconds = time.perf_counter() - start
    unit = 2**20 if sys.platform == "darwin" else 2**10
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / unit
    Path(sys.argv[1]).write_text(f"{seconds} {peak}")
    sys.exit(code)
