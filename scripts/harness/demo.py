"""scripts/demo: loads examples/helpdesk into a throwaway cluster and takes the tour."""

import signal
import subprocess
import sys

from harness import build
from harness.cluster import Cluster, Installation
from harness.command import run_main

EXAMPLE = build.ROOT / "examples/helpdesk"


def main() -> None:
    print(f"Building entity_views for {build.pg_config('--version')}")
    with Installation.create() as installation, Cluster.create(installation) as cluster:
        cluster.start()
        cluster.run("createdb", "helpdesk")
        environment = {**cluster.environment(), "PGDATABASE": "helpdesk", "PGCLIENTENCODING": "UTF8"}

        def psql(*args: str, check: bool = True) -> None:
            subprocess.run([installation.bindir / "psql", "-X", "--quiet", *args], env=environment, check=check)

        script = ("--set=ON_ERROR_STOP=1", "--pset=pager=off")
        psql(*script, "--output=/dev/null", f"--file={EXAMPLE}/schema.sql", f"--file={EXAMPLE}/rules.sql")
        psql(*script, "--username=helpdesk_app", f"--file={EXAMPLE}/tour.sql")

        if sys.stdin.isatty() and sys.stdout.isatty():
            psql(*script, f"--file={EXAMPLE}/suggestions.sql")
            # Ctrl-C is for psql, to cancel a query or clear a line.
            signal.signal(signal.SIGINT, lambda *_: None)
            psql("--username=helpdesk_app", check=False)


if __name__ == "__main__":
    run_main(main)
