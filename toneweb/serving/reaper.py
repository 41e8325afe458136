"""Kills a supervisor's children once it is gone, even if it was killed outright.

The supervisor writes each child's process id to standard input, which ends when it does. A
separate process works on every system, and while a child is deep in compiled code.
"""

import signal
import sys
from contextlib import suppress

import psutil


def kill_tree(process: psutil.Process) -> None:
    """psutil checks that the id has not passed to another process."""
    with suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                member.kill()


def main() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    children: list[psutil.Process] = []
    for line in sys.stdin:
        children = [child for child in children if child.is_running()]
        with suppress(psutil.Error):
            children.append(psutil.Process(int(line)))
    for child in children:
        kill_tree(child)


if __name__ == "__main__":
    main()
