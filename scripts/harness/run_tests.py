"""scripts/test: runs each kind of test, and counts the results."""

import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from harness import build
from harness.cluster import Cluster, Installation
from harness.command import run_main

TESTS = build.ROOT / "sql_tests"
KINDS = {"unit": "unit/*_test.cpp", "regress": "sql/*.sql", "isolation": "specs/*.spec", "suites": "suites/test_*.py"}

# A test's line from pg_regress: "test NAME ... ok" on 15, and "ok 1 - NAME" later.
DRIVER_RESULT = re.compile(r"(?:test (\S+) +\.\.\. |(?=(?:not )?ok \d+ +- (\S+)))(ok\b)?")


def select(names: list[str]) -> dict[str, list[Path]]:
    """The files of each kind that the names stand for. The unit tests are one program, and are chosen as one."""
    files = {kind: sorted(TESTS.glob(pattern)) for kind, pattern in KINDS.items()}
    known = {*KINDS, *(path.stem for kind, paths in files.items() if kind != "unit" for path in paths)}
    if unknown := sorted(set(names) - known):
        sys.exit(f"error: no test is named {', '.join(unknown)}; give a file's stem or one of {', '.join(KINDS)}")
    if shared := {path.stem for path in files["regress"]} & {path.stem for path in files["isolation"]}:
        sys.exit(f"error: a regression test and an isolation test share the expected file of {', '.join(shared)}")
    return {
        kind: [path for path in paths if not names or kind in names or path.stem in names]
        for kind, paths in files.items()
    }


def run_reporting(command: list[str], report: Path, environment: dict[str, str] | None = None) -> Counter[str]:
    """Runs a test program that writes a JUnit report. If it fails without blaming a test, that is one failure."""
    status = subprocess.run(command, cwd=build.ROOT, env=environment, check=False).returncode
    counts: Counter[str] = Counter()
    for case in ElementTree.parse(report).iter("testcase") if report.exists() else ():
        tags = {child.tag for child in case}
        skipped = "skipped" in tags or case.get("status") == "notrun"
        counts["failed" if tags & {"failure", "error"} else "skipped" if skipped else "passed"] += 1
    if status != 0 and not counts["failed"]:
        print(f"{command[0]} exited with status {status}")
        counts["failed"] = 1
    return counts


def run_unit_tests(results: Path) -> Counter[str]:
    build.make("obj/unit_tests")
    report = results / "unit.xml"
    program = str(build.build_dir() / "obj/unit_tests")
    return run_reporting([program, "--gtest_brief=1", f"--gtest_output=xml:{report}"], report)


def run_installcheck(installation: Installation, regress: list[str], specs: list[str], results: Path) -> Counter[str]:
    passed = set()
    # The library is not preloaded, as on a server where the extension has just been installed.
    with Cluster.create(installation) as cluster:
        cluster.start(shared_preload_libraries="")
        selection = [f"REGRESS={' '.join(regress)}", f"ISOLATION={' '.join(specs)}", f"RESULTS={results.name}"]
        command = build.make_command("installcheck", *selection)
        with subprocess.Popen(command, env=cluster.environment(), stdout=subprocess.PIPE, text=True) as driver:
            for line in driver.stdout or ():
                if result := DRIVER_RESULT.match(line):
                    print(line, end="")
                    if result[3]:
                        passed.add(result[1] or result[2])
        shutil.copy(cluster.log, results / "server.log")

    for diffs in sorted(results.rglob("regression.diffs")):
        print(diffs.read_text(errors="replace"), end="")
    failed = [name for name in regress + specs if name not in passed]
    for name in failed:
        output = f"regress/results/{name}.out" if name in regress else f"isolation/{name}/results/{name}.out"
        print(f"FAILED {name}: its output is {results / output}")
    if driver.returncode != 0:
        print(f"Server log: {results / 'server.log'}")
    return Counter(passed=len(passed), failed=len(failed) or int(driver.returncode != 0))


def run_suites(installation: Installation, suites: list[Path], results: Path) -> Counter[str]:
    report = results / "suites.xml"
    command = [sys.executable, "-m", "pytest", "--quiet", f"--junitxml={report}", *map(str, suites)]
    return run_reporting(command, report, installation.environment())


def heading(text: str) -> None:
    print(f"== {text}")


def main() -> int:
    files = select(sys.argv[1:])
    results = build.build_dir() / "results"
    shutil.rmtree(results, ignore_errors=True)
    results.mkdir()

    counts: Counter[str] = Counter()
    if files["unit"]:
        heading("Unit tests")
        counts += run_unit_tests(results)
    regress, specs = ([path.stem for path in files[kind]] for kind in ("regress", "isolation"))
    if regress or specs or files["suites"]:
        heading(f"Building for {build.pg_config('--version')}")
        with Installation.create() as installation:
            if regress or specs:
                heading("Regression and isolation tests")
                counts += run_installcheck(installation, regress, specs, results)
            if files["suites"]:
                heading("Python suites")
                counts += run_suites(installation, files["suites"], results)

    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
    return 0 if counts["passed"] and not counts["failed"] else 1


if __name__ == "__main__":
    run_main(main)
