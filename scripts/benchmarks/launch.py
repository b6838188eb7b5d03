"""Runs a command, and writes its seconds and peak kilobytes to a file. usage: launch.py FILE COMMAND...

Linux starts a process's peak at its parent's size, so the parent has to be as small as this one.
"""

import os
import sys
import time

figures, *command = sys.argv[1:]
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
with open(figures, "w") as file:
    print(time.perf_counter() - started, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
