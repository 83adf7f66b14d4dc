"""Times scripts in turns.

Each script has one pgbench and one backend for the whole race, all on one CPU. Signals let one run at a time, for a
few hundredths of a second. So no turn pays for connecting or for cold caches, and whatever else slows the machine
slows the turns of one round alike.
"""

from __future__ import annotations

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from harness.cluster import Cluster

from .check import empty_written_table
from .model import Case, Script
from .progress import tick

WARM_TRANSACTIONS = 8
TURN_TRANSACTIONS = 3


def script_text(case: Case, script: Script) -> str:
    lines = [f"\\set {name} {expression}" for name, expression in {"turn": ":turn + 1", **case.variables}.items()]
    for step in script.steps:
        if isinstance(step, str):
            lines.append(f"{step};")
        else:
            for index, statement in enumerate(step):
                lines += [f"\\{'elif' if index else 'if'} :turn % {len(step)} = {index}", f"{statement};"]
            lines.append("\\endif")
    return "\n".join([*lines, ""])


def trimmed_mean(values: list[int]) -> float:
    """A median would be too coarse: pgbench logs whole microseconds."""
    cut = (len(values) + 7) // 10
    return statistics.fmean(sorted(values)[cut : len(values) - cut])


class Runner:
    """A pgbench that is stopped except during its turns."""

    def __init__(self, cluster: Cluster, case: Case, script: Script, cleanup: ExitStack) -> None:
        self.cluster = cluster
        self.directory = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        self.turns: list[tuple[float, float]] = []
        (self.directory / "script").write_text(script_text(case, script))
        empty_written_table(cluster, case, script)

        command = ["pgbench", "--no-vacuum", "--file=script", "--log", "--time=86400", f"--username={script.login}"]
        command += [f"--protocol={'prepared' if case.prepared else 'simple'}"]
        command += [f"--define={name}={value}" for name, value in {**case.constants, "turn": "0"}.items()]
        self.client = subprocess.Popen(
            [*command, script.database],
            env={**cluster.environment(), "PGOPTIONS": script.options(), "PGAPPNAME": self.directory.name},
            cwd=self.directory,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        cleanup.enter_context(self.client)
        cleanup.callback(self.client.kill)
        self.backend, self.seconds_each = self._warm_up(case.warm_seconds)

    def _warm_up(self, seconds: float) -> tuple[int, float]:
        """Returns the backend's process id, and a bound on how long a transaction takes."""
        cpu = {max(os.sched_getaffinity(0))}
        starts: set[float] = set()
        deadline = None
        query = "SELECT pid, extract(epoch FROM query_start)::float FROM pg_stat_activity "
        query += "WHERE application_name = %s AND query_start IS NOT NULL AND query !~ '^(BEGIN|COMMIT)'"
        with self.cluster.connect() as connection:
            while deadline is None or time.monotonic() < deadline or len(starts) < WARM_TRANSACTIONS:
                self._require_success(self.client.poll())
                if row := connection.execute(query, [self.directory.name]).fetchone():
                    backend = row[0]
                    starts.add(row[1])
                    if deadline is None:
                        deadline = time.monotonic() + seconds
                        os.sched_setaffinity(self.client.pid, cpu)
                        os.sched_setaffinity(backend, cpu)
                time.sleep(0.005)
        self._pause(backend)
        latest = sorted(starts)[-4:]
        return backend, (latest[-1] - latest[0]) / 3

    def _pause(self, backend: int) -> None:
        self._require_success(self.client.poll())
        self.client.send_signal(signal.SIGSTOP)
        # The statement that is under way must not run into another's turn.
        while Path(f"/proc/{backend}/stat").read_text().rpartition(")")[2].split()[0] != "S":
            time.sleep(0.001)

    def _require_success(self, status: int | None) -> None:
        if status:
            sys.exit(f"\n{self.client.communicate()[1]}error: pgbench exited with status {status}")

    def take_turn(self, seconds: float) -> None:
        start = time.time()
        self.client.send_signal(signal.SIGCONT)
        time.sleep(max(seconds, (TURN_TRANSACTIONS + 0.5) * self.seconds_each))
        self.turns.append((start, time.time()))
        self._pause(self.backend)

    def finish(self) -> list[float | None]:
        """The latency in each turn, in milliseconds, of the transactions that lay wholly within it."""
        # This is how pgbench learns that its time is up.
        self.client.send_signal(signal.SIGALRM)
        self.client.send_signal(signal.SIGCONT)
        self._require_success(self.client.wait())
        within: list[list[int]] = [[] for _ in self.turns]
        turn = 0
        for line in (self.directory / f"pgbench_log.{self.client.pid}").read_text().splitlines():
            _, _, latency, _, seconds, microseconds = map(int, line.split())
            end = seconds + microseconds / 1e6
            while turn < len(self.turns) and end > self.turns[turn][1]:
                turn += 1
            if turn < len(self.turns) and end - latency / 1e6 >= self.turns[turn][0]:
                within[turn].append(latency)
        return [trimmed_mean(latencies) / 1000 if latencies else None for latencies in within]


def race(cluster: Cluster, case: Case, scripts: list[Script], rounds: int, seconds: float) -> list[list[float]]:
    """Each script's latencies, in the rounds in which all completed a transaction."""
    with ExitStack() as cleanup:
        runners = [Runner(cluster, case, script, cleanup) for script in scripts]
        for number in range(rounds):
            for runner in runners if number % 2 else reversed(runners):
                runner.take_turn(seconds)
            if number % 5 == 0:
                tick()
        timed = [[each for each in row if each is not None] for row in zip(*(r.finish() for r in runners), strict=True)]
    complete = [row for row in timed if len(row) == len(scripts)]
    if not complete:
        sys.exit(f"\nerror: no round of {case.name} was completed; the machine is too busy, or TURN is too short")
    return [list(column) for column in zip(*complete, strict=True)]


def fastest(cluster: Cluster, case: Case, scripts: list[Script], seconds: float) -> Script:
    if len(scripts) == 1:
        return scripts[0]
    latencies = [statistics.median(each) for each in race(cluster, case, scripts, 5, seconds / 2)]
    return scripts[latencies.index(min(latencies))]
