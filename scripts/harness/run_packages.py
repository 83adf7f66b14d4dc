"""scripts/packages: runs sql_tests/packages, whose tests make their own installations."""

import sys

from harness import build
from harness.command import run_main
from harness.run_tests import TESTS, run_reporting


def main() -> int:
    report = build.build_dir() / "packages.xml"
    report.unlink(missing_ok=True)
    command = [sys.executable, "-m", "pytest", "--quiet", "-rs", f"--junitxml={report}", str(TESTS / "packages")]
    counts = run_reporting(command, report)
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
    return 0 if counts["passed"] and not counts["failed"] else 1


if __name__ == "__main__":
    run_main(main)
