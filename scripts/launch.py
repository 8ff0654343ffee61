"""Snakemake as `climinfer run` starts it: the same program, with less waiting at both ends."""

import gc
import os
import sys
import threading

import job as _sets_up_the_environment  # noqa: F401
import warm_start


def main() -> None:
    if not any(word.startswith(("-n", "--dry")) for word in sys.argv):
        warm_start.start_server()  # It imports on one core while Snakemake does on another.
    # Snakemake itself has no use for the threads that NumPy would start. Jobs get their rule's.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Imports leave next to no garbage, so looking for it would only slow them.
    gc.disable()
    from snakemake.cli import main as snakemake

    gc.freeze()
    gc.enable()
    try:
        snakemake()
    finally:
        # Its scheduler leaves timers running, for which Python would wait up to a second.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()


if __name__ == "__main__":
    main()
