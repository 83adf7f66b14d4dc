"""scripts/integration: runs the suites that need a pooler or an ORM, and counts the results."""

import os
import sys

from harness import build
from harness.cluster import Installation
from harness.command import run_main
from harness.run_tests import TESTS, run_reporting


def main() -> int:
    suites = {path.stem: path for path in sorted(TESTS.glob("integration/test_*.py"))}
    names = sys.argv[1:] or list(suites)
    if unknown := sorted(set(names) - suites.keys()):
        sys.exit(f"error: no suite is named {', '.join(unknown)}; there are {', '.join(suites)}")
    report = build.build_dir() / "integration.xml"
    report.unlink(missing_ok=True)

    with Installation.create() as installation:
        # The ordinary suites' fixtures serve here too.
        environment = {**installation.environment(), "PYTHONPATH": f"{os.environ['PYTHONPATH']}:{TESTS}"}
        command = [sys.executable, "-m", "pytest", "--quiet", "-p", "suites.conftest", f"--junitxml={report}"]
        counts = run_reporting([*command, *(str(suites[name]) for name in names)], report, environment)
    print(f"{counts['passed']} passed, {counts['failed']} failed")
    return 0 if counts["passed"] and not counts["failed"] else 1


if __name__ == "__main__":
    run_main(main)
