"""scripts/limits: measures calls past and within each limit. A wrong outcome fails; a slow one is only marked."""

import re
import resource
import statistics
import time
from dataclasses import dataclass
from pathlib import Path

import psycopg

from harness import build
from harness.cluster import Cluster, Installation
from harness.command import run_main
from harness.limit_cases import CASES, HOPS, MIB, SCHEMA, Case

MEMORY_CAP = 512 * MIB
REPEATS = 5
REFUSAL_MS = 100
GROWTH = 20


class WrongOutcome(Exception):
    pass


@dataclass(frozen=True)
class Cost:
    wall_ms: float
    cpu_ms: float
    peak_mib: float
    error: str | None


def start_capped(cluster: Cluster) -> None:
    """Every process of the server inherits the cap on its address space."""
    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, before[1]))
    try:
        cluster.start(shared_buffers="32MB", jit="off", autovacuum="off", max_parallel_workers_per_gather="0")
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


def cpu_seconds(pid: int) -> float:
    # What clock_getcpuclockid gives on Linux; Python has no wrapper for it.
    return time.clock_gettime(~pid << 3 | 2)


def proc_number(pid: int, file: str, label: str) -> int | None:
    found = re.search(rf"^{label}\s+(\d+)", Path(f"/proc/{pid}/{file}").read_text(), re.MULTILINE)
    return int(found[1]) if found else None


def measure(cluster: Cluster, sql: str, argument: str) -> Cost:
    """The medians on a new connection, after one call that warms its caches. Each call is rolled back."""
    walls, cpus = [], []
    with cluster.connect() as operator:
        operator.execute("VACUUM items")
    with cluster.connect(user="app") as connection:
        pid = connection.info.backend_pid
        if proc_number(pid, "limits", "Max address space") != MEMORY_CAP:
            raise WrongOutcome("the backend is not under the memory cap")
        for _ in range(1 + REPEATS):
            error = None
            with connection.transaction(force_rollback=True):
                wall, cpu = time.perf_counter(), cpu_seconds(pid)
                try:
                    connection.execute(sql, [argument], prepare=False)
                except psycopg.Error as raised:
                    error = f"{raised.sqlstate} {raised.diag.message_primary}"
                walls.append(1000 * (time.perf_counter() - wall))
                cpus.append(1000 * (cpu_seconds(pid) - cpu))
        peak_mib = (proc_number(pid, "status", "VmHWM:") or 0) / 1024
    return Cost(statistics.median(walls[1:]), statistics.median(cpus[1:]), peak_mib, error)


def refused(cluster: Cluster, case: Case, size: int) -> str:
    argument = case.argument(size)
    cost = measure(cluster, case.sql, argument)
    if cost.error is None or not cost.error.startswith("22023") or case.limit.message not in cost.error:
        raise WrongOutcome(f"{size:,} gives {cost.error or 'no error'}")
    # What the server spends on the argument before the extension is called.
    receiving = measure(cluster, f"SELECT %s::{'jsonb' if '::jsonb' in case.sql else 'text'} IS NULL", argument)
    mark = " (slow)" if cost.cpu_ms > REFUSAL_MS else ""
    return f"{size:,} | {cost.wall_ms:.1f} | {cost.cpu_ms:.1f}{mark} | {receiving.cpu_ms:.1f} | {cost.peak_mib:.0f}"


def growth(cluster: Cluster, case: Case) -> str:
    size = case.limit.within
    small, large = (measure(cluster, case.sql, case.argument(n)) for n in (size // 10, size))
    if error := small.error or large.error:
        raise WrongOutcome(f"input within the limit gives {error}")
    ratio = large.cpu_ms / small.cpu_ms
    mark = " (steep)" if ratio > GROWTH else ""
    times = f"{large.wall_ms:.1f} | {large.cpu_ms:.1f} | {small.cpu_ms:.1f}"
    return f"{size:,} | {times} | {ratio:.1f}{mark} | {large.peak_mib:.0f}"


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n\n| Limit | Form | {' | '.join(columns)} |\n|---|---|{'--:|' * len(columns)}")


def report(cluster: Cluster, case: Case, past_size: int | None = None) -> bool:
    """Prints a row of a table, and returns whether the outcome was right."""
    try:
        cells = growth(cluster, case) if past_size is None else refused(cluster, case, past_size)
    except WrongOutcome as wrong:
        print(f"FAILED {case.limit.name}, {case.form}: {wrong}")
        return False
    print(f"| {case.limit.name} | {case.form} | {cells} |")
    return True


def main() -> int:
    with Installation.create() as installation, Cluster.create(installation) as cluster:
        start_capped(cluster)
        print(f"{build.pg_config('--version')}, with {MEMORY_CAP // MIB} MiB of address space for each process")
        cluster.run("psql", "-X", "--command", SCHEMA)

        heading("Past the limits", "Size", "Wall ms", "CPU ms", "Receiving ms", "Peak MiB")
        outcomes = [report(cluster, case, size) for case in CASES for size in case.limit.past]

        cluster.run("psql", "-X", "--command", f"ALTER ROLE app SET entity_views.max_filter_depth = {HOPS.within}")
        heading("Within the limits", "Size", "Wall ms", "CPU ms", "CPU ms at a tenth", "Ratio", "Peak MiB")
        outcomes += [report(cluster, case) for case in CASES]

    print(f"\n{outcomes.count(True)} passed, {outcomes.count(False)} failed")
    return int(not all(outcomes))


if __name__ == "__main__":
    run_main(main)
