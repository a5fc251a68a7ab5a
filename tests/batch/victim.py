"""Runs command lines in forked children that suffer a fault at a chosen moment.

Reads lines of JSON, [fault, moment, words], and answers each with [exit code, moments passed]. A moment is
the instant before or after a file is renamed or linked. Forking spares each run the imports.
"""

import errno
import json
import mmap
import os
import signal
import sys
import threading

import netCDF4  # noqa: F401
import rasterio  # noqa: F401
import zarr  # noqa: F401

import gridrad.runs.run  # noqa: F401
from gridrad.cli.app import main


def arm(fault, moment, passed):
    lock = threading.Lock()

    def tick():
        with lock:
            passed[0] += 1
            now = passed[0]
        if fault == "full" and now >= moment:
            return True
        if fault in ("SIGKILL", "SIGTERM") and now == moment:
            os.kill(os.getpid(), getattr(signal, fault))
        return False

    def watched(real):
        def call(*args, **options):
            if tick():
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            real(*args, **options)
            tick()

        return call

    for name in ("replace", "link"):
        setattr(os, name, watched(getattr(os, name)))


def serve():
    for line in sys.stdin:
        fault, moment, words = json.loads(line)
        passed = memoryview(mmap.mmap(-1, 8)).cast("q")
        if (child := os.fork()) == 0:
            os.dup2(2, 1)
            arm(fault, moment, passed)
            sys.argv = ["gridrad", *words]
            main()
        print(json.dumps([os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), passed[0]]), flush=True)


if __name__ == "__main__":
    serve()
