"""scripts/valgrind: the regression tests, with every server process under memcheck."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from harness import build
from harness.cluster import Cluster, Installation
from harness.command import run_main
from harness.run_tests import DRIVER_RESULT, TESTS, select

TEMPLATE = "with_extension"
# Creating the extension takes longer under valgrind than most tests do, so the prelude copies a database instead.
PRELUDE_EDITS = {
    "TEMPLATE template0": f"TEMPLATE {TEMPLATE} STRATEGY FILE_COPY",
    "CREATE EXTENSION entity_views;": "",
}
OPTIONS = ["--quiet", "--leak-check=no", "--num-callers=30", "--read-inline-info=no", "--error-markers=BEGIN,END"]
REPORT = re.compile(r"^==\d+== BEGIN\n(.*?)^==\d+== END$", re.MULTILINE | re.DOTALL)


def copy_tests(tree: Path) -> None:
    for name in ("sql_tests", "expected", "scripts", "examples"):
        shutil.copytree(build.ROOT / name, tree / name)
    prelude = (TESTS / "prelude.sql").read_text()
    for old, new in PRELUDE_EDITS.items():
        if prelude.count(old) != 1:
            sys.exit(f'error: sql_tests/prelude.sql must say "{old}" once')
        prelude = prelude.replace(old, new)
    (tree / "sql_tests/prelude.sql").write_text(prelude)


def create_template(cluster: Cluster) -> None:
    cluster.start()
    cluster.run("createdb", "--template=template0", TEMPLATE)
    cluster.run("psql", "-X", "--dbname", TEMPLATE, "--command", "CREATE EXTENSION entity_views")
    cluster.stop()


def wrap_server(cluster: Cluster) -> None:
    """Makes the private installation's postgres start under valgrind, which follows it into each fork."""
    server = cluster.installation.bindir / "postgres"
    real = server.rename(server.with_name("postgres.real"))
    suppressions = shutil.copy(TESTS / "valgrind.supp", cluster.installation.root)
    files = [f"--suppressions={suppressions}", f"--log-file={cluster.directory}/valgrind-%p.log"]
    server.write_text(f'#!/bin/sh\nexec {shlex.join(["valgrind", *OPTIONS, *files, str(real)])} "$@"\n')
    server.chmod(0o755)


class Reports:
    """What memcheck has written since it was last asked."""

    def __init__(self, cluster: Cluster) -> None:
        self.directory = cluster.directory
        self.seen: set[str] = set()

    def print_new(self) -> bool:
        logs = sorted(self.directory.glob("valgrind-*.log"))
        if not logs:
            sys.exit("error: the server is not running under valgrind")
        found = [report for log in logs for report in REPORT.findall(log.read_text(errors="replace"))]
        new = [report for report in found if report not in self.seen]
        self.seen.update(new)
        print(*new, sep="\n", end="")
        return bool(new)


def main() -> int:
    names = [path.stem for path in select(sys.argv[1:])["regress"]]
    if not names:
        sys.exit("error: only regression tests run under valgrind")
    results = build.build_dir() / "valgrind"
    shutil.rmtree(results, ignore_errors=True)
    copy_tests(results / "tree")

    passed = 0
    with Installation.create() as installation, Cluster.create(installation) as cluster:
        create_template(cluster)
        wrap_server(cluster)
        # Preloaded, the libraries' debugging information is read once, and not by each backend.
        cluster.start(shared_preload_libraries="entity_views, plpgsql", autovacuum="off", jit="off")
        reports = Reports(cluster)
        command = [str(results / "tree/scripts/installcheck"), f"{build.pg_config('--bindir')}/pg_config"]
        command += [str(results), " ".join(names), ""]
        with subprocess.Popen(command, env=cluster.environment(), stdout=subprocess.PIPE, text=True) as driver:
            for line in driver.stdout or ():
                if result := DRIVER_RESULT.match(line):
                    print(line, end="")
                    if reports.print_new():
                        print(f"FAILED {result[1] or result[2]}: memcheck reported the above")
                    elif result[3]:
                        passed += 1
        cluster.stop()
        failed = len(names) - passed + reports.print_new()
        shutil.copy(cluster.log, results / "server.log")

    if driver.returncode != 0:
        for diffs in results.glob("regress/regression.diffs"):
            print(diffs.read_text(errors="replace"), end="")
        print(f"Server log: {results / 'server.log'}")
        failed = failed or 1
    print(f"{passed} passed, {failed} failed")
    return int(failed != 0)


if __name__ == "__main__":
    run_main(main)
