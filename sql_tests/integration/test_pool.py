"""Many callers share two server connections through PgBouncer in transaction mode, while the rules keep changing.

The rules have numbered versions. A request's answer must be exactly that of one version, no older than the last one
that was committed when the request began.
"""

import json
import os
import random
import subprocess
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import psycopg
import pytest
from suites.desk import wait_until

from harness.cluster import PORT, server_account

REQUESTS = int(os.environ.get("POOL_REQUESTS", "100000"))
CLIENTS, SERVER_CONNECTIONS, REQUESTS_PER_VERSION = 50, 2, 200
POOL_PORT = 6432
TENANTS, USERS, TOPICS = ["acme", "apex", "zeta"], [f"user{n}" for n in range(8)], 5
ROWS = [
    (key, TENANTS[key % len(TENANTS)], USERS[key % len(USERS)], key % TOPICS, f"secret {key}") for key in range(240)
]

SCHEMA = """
    CREATE TABLE notes (id integer PRIMARY KEY, tenant text, author text, topic integer, secret text, touched date);
    GRANT ALL ON notes TO regress_app;
    -- Its plan stays in the server connection, and so passes from one client to the next.
    CREATE FUNCTION cached_read() RETURNS TABLE (id integer, secret text) LANGUAGE plpgsql AS
        $$ BEGIN RETURN QUERY SELECT n.id, n.secret FROM notes n; END $$;
    SELECT register_entity('notes', '{"tenantColumn": "tenant"}');
    SELECT create_view('mine', 'notes');
    SELECT create_role('author', '{"entities": {"view:mine": ["read"]}}');
    SELECT put_permission('author', 'edit', '{"entity": "notes", "actions": ["update"],
                                              "filter": "author == $currentUser"}');
    SELECT create_role('browser'), create_role('follower');
    SELECT put_permission('follower', 'followed', '{"entity": "notes", "actions": ["read"],
                                                    "filter": "topic == $user.topic"}');
    SELECT create_role('reviewer', '{"entities": {"notes": ["read"]}}'), create_role('boss', '{"admin": true}');
"""
ROLE_SETS = [["author"]] * 3 + [["author", "browser"], ["browser"], ["follower"], ["browser", "follower"], ["boss"], []]
TABLE_READS = {
    "plain": "SELECT id, secret FROM notes",
    "cached plan": "SELECT * FROM cached_read()",
    "read_items": """SELECT (item ->> 'id')::integer, item ->> 'secret'
                     FROM json_array_elements(read_items('notes', '{"limit": -1}') -> 'data') item""",
}
STATEMENTS = {
    **TABLE_READS,
    "view": "SELECT id, secret FROM view_rows(NULL::notes, 'mine')",
    "update": "UPDATE notes SET touched = now() RETURNING id, secret",
}
# How a request goes, and how often.
COURSES = {"commit": 12, "rollback": 2, "error": 2, "savepoint": 2, "second identity": 1, "no identity": 1}
REFUSED = "42501"


def reviewer(version):
    return USERS[version % len(USERS)]


def put_rules(operator, version):
    """Changes a view, a permission and an assignment together."""
    view = {"filterDsl": f"author == $currentUser and topic != {version % TOPICS}"}
    columns = ["topic", "secret"] if version % 2 else ["topic"]
    permission = {"entity": "notes", "actions": ["read"], "columns": columns, "filter": f"topic == {version % TOPICS}"}
    with operator.transaction():
        operator.execute("SELECT update_view('mine', %s)", [json.dumps(view)])
        operator.execute("SELECT put_permission('browser', 'topic', %s)", [json.dumps(permission)])
        operator.execute("SELECT unassign_role('reviewer', %s)", [reviewer(version - 1)])
        operator.execute("SELECT assign_role('reviewer', %s)", [reviewer(version)])


@dataclass
class Caller:
    user: str
    tenant: str
    roles: list[str]
    topic: int

    @classmethod
    def pick(cls, rng):
        return cls(rng.choice(USERS), rng.choice(TENANTS), rng.choice(ROLE_SETS), rng.randrange(TOPICS))

    def act(self, connection):
        claims = json.dumps({"topic": self.topic})
        connection.execute("SELECT act_as(%s, %s, %s, %s)", [self.user, self.tenant, self.roles, claims])

    def expects(self, kind, version):
        """The sorted rows of a statement under one version of the rules, or REFUSED."""
        roles = {*self.roles, *(["reviewer"] if self.user == reviewer(version) else [])}
        if not roles or (kind not in TABLE_READS and not roles & {"author", "boss"}):
            return REFUSED
        rows = []
        for key, tenant, author, topic, secret in ROWS:
            if tenant != self.tenant:
                continue
            in_view = author == self.user and topic != version % TOPICS
            browsed = "browser" in roles and topic == version % TOPICS
            whole = (
                roles & {"boss", "reviewer"}
                or ("author" in roles and in_view)
                or ("follower" in roles and topic == self.topic)
                or (browsed and version % 2)
            )
            reached = {"view": in_view, "update": "boss" in roles or author == self.user}.get(kind, True)
            if reached and (whole or browsed):
                rows.append((key, secret if whole else None))
        return rows


def answer(connection, statement):
    try:
        return sorted(connection.execute(statement).fetchall())
    except psycopg.Error as error:
        return error.sqlstate or str(error)


class Load:
    def __init__(self, operator):
        self.operator = operator
        self.begun = self.committed = 0
        self.changes_due = threading.Semaphore(0)
        self.finished = False
        self.wrong = []

    def change_rules(self):
        while self.changes_due.acquire() and not self.finished:
            self.begun += 1
            put_rules(self.operator, self.begun)
            self.committed += 1

    def request(self, connection, rng, counts):
        caller, kind = Caller.pick(rng), rng.choice(list(STATEMENTS))
        (course,) = rng.choices(list(COURSES), list(COURSES.values()))
        oldest = self.committed
        connection.execute("BEGIN")
        if course == "second identity":
            Caller.pick(rng).act(connection)
        if course != "no identity":
            caller.act(connection)
        if course == "savepoint":
            connection.execute("SAVEPOINT other")
            Caller.pick(rng).act(connection)
            assert answer(connection, "SELECT 1 / 0 FROM notes") in ("22012", REFUSED)
            connection.execute("ROLLBACK TO other")

        got = answer(connection, STATEMENTS[kind])
        versions = range(oldest, self.begun + 1)
        allowed = [REFUSED] if course == "no identity" else [caller.expects(kind, version) for version in versions]
        if got not in allowed:
            self.wrong.append(f"{caller}, {kind}, {course}, versions {list(versions)}: {got}")

        if course == "error" and got != REFUSED:
            assert answer(connection, "INSERT INTO notes (id, tenant) VALUES (-1, 'other')") == REFUSED
        connection.execute("ROLLBACK" if course == "rollback" else "COMMIT")
        counts.update(["requests", course, kind])
        counts.update({"refused": 1} if got == REFUSED else {"rows checked": len(got)})
        counts["during a change"] += len(versions) > 1

    def client(self, connect, number):
        rng, counts = random.Random(number), Counter()
        with connect() as connection:
            for serial in range(number, REQUESTS, CLIENTS):
                self.request(connection, rng, counts)
                if rng.randrange(REQUESTS_PER_VERSION) == 0 or serial == 0:
                    self.changes_due.release()
                if len(self.wrong) >= 10:
                    break
        return counts


@pytest.fixture
def connect(cluster, database):
    """Connects as regress_app through a PgBouncer of its own, on a socket in the cluster's directory."""
    users, config = cluster.directory / "pool-users.txt", cluster.directory / "pool.ini"
    users.write_text('"regress_app" ""\n')
    config.write_text(
        f"[databases]\n{database} = host={cluster.directory} port={PORT}\n"
        f"[pgbouncer]\nlisten_addr =\nunix_socket_dir = {cluster.directory}\nlisten_port = {POOL_PORT}\n"
        f"auth_type = trust\nauth_file = {users}\nlog_connections = 0\nlog_disconnections = 0\n"
        f"pool_mode = transaction\ndefault_pool_size = {SERVER_CONNECTIONS}\nmax_client_conn = {CLIENTS + 1}\n"
    )
    account = server_account()
    with subprocess.Popen(["pgbouncer", *(["--user", account.pw_name] if account else []), config]) as pooler:
        try:
            socket = cluster.directory / f".s.PGSQL.{POOL_PORT}"
            wait_until(lambda: socket.exists() or pooler.poll() is not None)
            address = {"host": str(cluster.directory), "port": POOL_PORT, "dbname": database, "user": "regress_app"}
            # Before version 1.21, PgBouncer cannot carry prepared statements between server connections.
            yield lambda: psycopg.connect(**address, autocommit=True, prepare_threshold=None)
        finally:
            pooler.kill()


def test_every_row_reaches_the_right_caller(operator, connect, capsys):
    operator.execute(SCHEMA)
    operator.cursor().executemany("INSERT INTO notes VALUES (%s, %s, %s, %s, %s)", ROWS)
    # Two updates that meet the same rows in different orders would deadlock, so they take turns.
    operator.execute("""
        CREATE FUNCTION take_turns() RETURNS trigger LANGUAGE plpgsql AS
            $$ BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END $$;
        CREATE TRIGGER take_turns BEFORE UPDATE ON notes EXECUTE FUNCTION take_turns()""")
    put_rules(operator, 0)

    load = Load(operator)
    with ThreadPoolExecutor(CLIENTS + 1) as threads:
        changer = threads.submit(load.change_rules)
        try:
            counts = sum(threads.map(lambda number: load.client(connect, number), range(CLIENTS)), Counter())
        finally:
            load.finished = True
            load.changes_due.release()
        changer.result()

    backends = operator.execute("SELECT count(*) FROM pg_stat_activity WHERE usename = 'regress_app'").fetchone()[0]
    with capsys.disabled():
        print(f"\n{CLIENTS} clients, {backends} server connections, {load.committed} rule changes")
        print(*(f"{count:>10,} {name}" for name, count in counts.most_common()), sep="\n")
        print(f"{len(load.wrong):>10,} wrong")
    assert not load.wrong, "\n".join(load.wrong)
    assert counts["requests"] == REQUESTS
    assert backends == SERVER_CONNECTIONS
    assert counts["during a change"]
    assert operator.execute("SELECT id, tenant, author, topic, secret FROM notes ORDER BY id").fetchall() == ROWS
