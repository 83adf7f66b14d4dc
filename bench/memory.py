"""One backend's memory, through many requests with changing users, roles and query shapes."""

import subprocess

from .databases import SQL
from .progress import step, tick
from .results import Result, Verdict
from .session import Session

SAMPLES = 100
MEGABYTE = 1 << 20
CACHE_LIMIT = 32
GROWTH_LIMIT = 1.1
COLUMNS = {"own": "own contexts", "caches": "caches", "contexts": "all contexts", "resident": "private resident"}


def measure(session: Session) -> Result:
    cluster, requests = session.cluster, session.options.requests
    result = Result(f"Memory of a backend through {requests:,} requests, in bytes")
    session.databases.need("churn")
    command = [
        "pgbench",
        "--no-vacuum",
        "--protocol=prepared",
        "--username=app",
    ]
    command += [f"--file={SQL / 'churn.pgbench'}", f"--transactions={requests}"]
    command += ["--define=turn=0", f"--define=every={requests // SAMPLES}", "churn"]

    with cluster.connect("churn") as connection, step(f"{requests:,} requests"):
        connection.execute("TRUNCATE samples")
        with subprocess.Popen(command, env=cluster.environment(), stdout=subprocess.DEVNULL) as client:
            try:
                while not has_ended(client, seconds=10):
                    [(done,)] = connection.execute("SELECT count(*) FROM samples")
                    tick(f"{100 * done // SAMPLES}% ")
            finally:
                client.kill()
        if client.returncode:
            raise subprocess.CalledProcessError(client.returncode, command)
        samples = connection.execute(f"SELECT requests, {', '.join(COLUMNS)} FROM samples ORDER BY 1").fetchall()
    result.counts = [dict(zip(["requests", *COLUMNS.values()], sample, strict=True)) for sample in samples]

    peak = max(sample["caches"] for sample in result.counts) / MEGABYTE
    result.verdicts.append(Verdict("caches at their peak", f"{peak:.1f} MB", f"< {CACHE_LIMIT} MB", peak < CACHE_LIMIT))
    # A cache that is dropped when full makes a sawtooth, so it is the peaks that must not rise.
    halves = result.counts[: len(samples) // 2], result.counts[len(samples) // 2 :]
    for column in ("all contexts", "private resident"):
        first, second = (max(sample[column] for sample in half) for half in halves)
        result.judge_ratio(f"{column}, second half to first", second / first, GROWTH_LIMIT)
    return result


def has_ended(process: subprocess.Popen[bytes], seconds: float) -> bool:
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True
