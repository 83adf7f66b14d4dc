"""Runs the Makefile in the build directory, for the PostgreSQL that scripts/lib.sh chose."""

import fcntl
import os
import subprocess
import sys
from pathlib import Path

from harness.command import run_main

ROOT = Path(__file__).resolve().parents[2]


def build_dir() -> Path:
    return Path(os.environ["EV_BUILD_DIR"])


def pg_config(option: str) -> str:
    return subprocess.check_output([os.environ["PG_CONFIG"], option], text=True).strip()


def make_command(*args: str) -> list[str]:
    # make cannot handle a space in a path, and a relative one leaves out the directories above the checkout.
    root = os.path.relpath(ROOT, build_dir()) if build_dir().is_relative_to(ROOT) else ROOT
    return ["make", "--silent", "-C", str(build_dir()), "-f", f"{root}/Makefile", *args]


def make(*args: str) -> None:
    """Brings targets up to date. Standard output is left to the caller."""
    with (build_dir() / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        command = make_command(f"--jobs={os.cpu_count() or 1}", "--keep-going", "--output-sync", *args)
        subprocess.run(command, stdout=sys.stderr, check=True)


if __name__ == "__main__":
    run_main(lambda: make(*sys.argv[1:]))
