"""What the command-line entry points have in common."""

import shlex
import signal
import subprocess
import sys
from collections.abc import Callable
from typing import NoReturn


def run_main(main: Callable[[], int | None]) -> NoReturn:
    """Exits with main's status. Signals unwind the stack, so that clusters are removed on the way out."""
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _unwind)
    try:
        sys.exit(main())
    except subprocess.CalledProcessError as error:
        output = (error.stdout or "") + (error.stderr or "")
        sys.exit(f"{output}error: {shlex.join(map(str, error.cmd))} exited with status {error.returncode}")


def _unwind(number: int, _frame: object) -> NoReturn:
    # A second signal must not cut the cleanup short.
    for other in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(other, signal.SIG_IGN)
    sys.exit(128 + number)
