"""Progress goes to standard error, and results to standard output."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

STARTED = time.monotonic()


@contextmanager
def step(what: str) -> Iterator[None]:
    minutes, seconds = divmod(int(time.monotonic() - STARTED), 60)
    print(f"[{minutes:2}:{seconds:02}] {what} ", end="", file=sys.stderr, flush=True)
    try:
        yield
    finally:
        print(file=sys.stderr)


def tick(text: str = ".") -> None:
    print(text, end="", file=sys.stderr, flush=True)
