"""go_between.py CORES COMMAND...: run it, then print the peak memory of its largest process.

A child inherits the peak memory of its parent, so this small process starts the command.
"""

import ctypes
import os
import resource
import subprocess
import sys
from contextlib import suppress

PR_SET_CHILD_SUBREAPER = 36

cores, *command = sys.argv[1:]
if sys.platform == "linux":
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-int(cores) :])
    # A process counts only once it has been waited for. The server that the jobs are forked from
    # outlives the workflow by a moment, so it has to become a child of this one.
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1)
status = subprocess.call(command)
with suppress(ChildProcessError):
    while True:
        os.wait()
print(f"\n{resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss}", end="")
sys.exit(status)
