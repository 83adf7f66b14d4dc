"""What a new connection loads for its first query, among 10 rules and among 10,000."""

import statistics
import time

from .cases import RULE_DATABASES, as_user
from .check import connect
from .progress import step
from .results import Result
from .session import Session

LIMIT = 1.1
QUERY = "SELECT * FROM tickets WHERE id = 7"
CATALOG_ROWS = """
    SELECT sum(seq_tup_read + coalesce(idx_tup_fetch, 0))::int FROM pg_stat_xact_all_tables
    WHERE schemaname = 'entity_views'
"""


def first_query(session: Session, database: str) -> dict[str, float]:
    with connect(session.cluster, as_user(database, "reporter", QUERY)) as connection, connection.transaction():
        start = time.perf_counter()
        connection.execute(QUERY)
        elapsed = time.perf_counter() - start
        [(rows,)] = connection.execute(CATALOG_ROWS)
        [(used,)] = connection.execute("SELECT own_used FROM backend_memory()")
    return {"catalog rows read": rows, "bytes cached": used, "microseconds": round(elapsed * 1e6)}


def measure(session: Session) -> Result:
    result = Result("A new connection's first query, with 10,000 rules against 10")
    for database in RULE_DATABASES.values():
        session.databases.need(database)
    with step("opening connections"):
        rounds = [
            {name: first_query(session, database) for name, database in RULE_DATABASES.items()}
            for _ in range(session.options.rounds)
        ]
    few, many = RULE_DATABASES
    for measured in rounds[0][few]:
        medians = {name: statistics.median_low(each[name][measured] for each in rounds) for name in RULE_DATABASES}
        result.counts.append({"first query": measured, **medians})
        if measured != "microseconds":
            result.judge_ratio(measured, medians[many] / medians[few], LIMIT)
    return result
