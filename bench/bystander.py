"""What the library costs a table that is not an entity: pgbench -S, timed and in instructions.

Two logins use one database, which has the extension and an entity. Only one of them loads the library.
"""

import re
import shlex
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from harness.cluster import Cluster, Installation

from .databases import SETTINGS
from .model import Case, Script
from .progress import step, tick
from .results import Result
from .session import Session

LIMIT = 1.02
LOGINS = {"not loaded": "without_library", "loaded": "with_library"}
# The difference between two runs leaves out connecting and warming up.
SHORT_RUN, LONG_RUN = 100, 600
SERVER = {**SETTINGS, "shared_buffers": "64MB"}
SETUP = """
    CREATE EXTENSION entity_views;
    SELECT register_entity('pgbench_tellers');
    CREATE ROLE without_library LOGIN;
    CREATE ROLE with_library LOGIN;
    ALTER ROLE with_library SET session_preload_libraries = entity_views;
    GRANT SELECT ON pgbench_accounts, pgbench_branches TO PUBLIC;
"""


@contextmanager
def under_callgrind(cluster: Cluster) -> Iterator[Path]:
    """Gives the directory in which each process leaves its counts as it ends."""
    # Not the cluster's directory: the postmaster writes its counts while that is being removed.
    with tempfile.TemporaryDirectory(dir=cluster.installation.root, ignore_cleanup_errors=True) as profiles:
        shutil.chown(profiles, cluster.directory.stat().st_uid)
        cluster.stop()
        server = cluster.installation.bindir / "postgres"
        real = server.rename(server.with_name("postgres.real"))
        command = ["valgrind", "--quiet", "--tool=callgrind", "--dump-line=no", f"--callgrind-out-file={profiles}/%p"]
        server.write_text(f'#!/bin/sh\nexec {shlex.join([*command, str(real)])} "$@"\n')
        server.chmod(0o755)
        cluster.start(**SERVER, log_connections="on", log_line_prefix="%p ")
        yield Path(profiles)


def instructions(cluster: Cluster, profiles: Path, login: str, protocol: str, transactions: int) -> int:
    """All that the backends of one pgbench run execute."""
    logged = len(cluster.log.read_text())
    options = [f"--username={login}", f"--protocol={protocol}", f"--transactions={transactions}"]
    cluster.run("pgbench", "--select-only", "--no-vacuum", "--random-seed=1", *options, "postgres")
    total = 0
    for backend in re.findall(r"^(\d+) LOG: +connection authorized", cluster.log.read_text()[logged:], re.MULTILINE):
        while Path("/proc", backend).exists():
            time.sleep(0.05)
        profile = (profiles / backend).read_text()
        total += int(re.findall(r"^totals: (\d+)", profile, re.MULTILINE)[0])
    if not total:
        sys.exit("\nerror: callgrind counted no instructions")
    tick()
    return total


def measure(session: Session) -> Result:
    result = Result("Tables that are not entities (pgbench -S), library loaded or not")
    # An installation of its own, because its server program gets replaced.
    with Installation.create() as installation, Cluster.create(installation) as cluster:
        with step("making a cluster for pgbench -S"):
            cluster.start(**{**SERVER, "shared_preload_libraries": "entity_views"})
            cluster.run("pgbench", "--initialize", "--quiet")
            cluster.run("psql", "--no-psqlrc", f"--command={SETUP}")
            cluster.stop()
            cluster.start(**SERVER)

        steps = ("SELECT abalance FROM pgbench_accounts WHERE aid = :aid",)
        contenders = {name: [Script("postgres", steps, login=login)] for name, login in LOGINS.items()}
        for protocol in ("simple", "prepared"):
            case = Case(protocol, contenders, protocol == "prepared", variables={"aid": "1 + :turn * 7919 % 100000"})
            result.timings.append(session.time_case(cluster, case))

        with step("counting instructions"), under_callgrind(cluster) as profiles:
            # Otherwise the first run alone would read these pages, and write the caches' files.
            instructions(cluster, profiles, LOGINS["loaded"], "prepared", LONG_RUN)
            for protocol in ("simple", "prepared"):
                counts = {}
                for name, login in LOGINS.items():
                    short, long = (
                        instructions(cluster, profiles, login, protocol, count) for count in (SHORT_RUN, LONG_RUN)
                    )
                    counts[name] = round((long - short) / (LONG_RUN - SHORT_RUN))
                result.counts.append({"instructions per query": protocol, **counts})
                result.judge_ratio(f"instructions, {protocol}", counts["loaded"] / counts["not loaded"], LIMIT)
    return result
