"""After a kill during rule changes and batch writes, all that was committed is there, and nothing else."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import desk
import psycopg
import pytest
from desk import acting_as, column, fails_with, wait_until

BATCH = 200
MAX_STEPS = 5_000


@pytest.fixture
def server(own_cluster):
    own_cluster.start()
    desk.install(own_cluster)
    return own_cluster


def crash_and_recover(server):
    server.kill()
    server.start()


def visible_ids(server, user, roles=None):
    with server.connect(user="regress_app") as app, acting_as(app, user, roles=roles):
        return column(app, "SELECT id FROM tickets ORDER BY id")


# A checkpoint puts the open transaction's changes into the data files. Without one, they come back from the WAL.
@pytest.mark.parametrize("flush", ["CHECKPOINT", "SELECT pg_switch_wal()"])
def test_open_transactions_leave_nothing(server, flush):
    operator, pending, app = server.connect(), server.connect(), server.connect(user="regress_app")
    operator.execute("CREATE TABLE notes (id integer); INSERT INTO notes VALUES (1); GRANT ALL ON notes TO regress_app")
    operator.execute("SELECT unassign_role('reporter', 'bob'), assign_role('leader', 'bob')")
    audit = operator.execute("SELECT * FROM audit_log()").fetchall()

    app.execute("BEGIN; SELECT act_as('alice')")
    app.execute("""SELECT create_items('tickets', '[{"id": 4, "reporter": "alice"}]')""")
    app.execute("""SELECT delete_items('tickets', '{"keys": [1]}')""")
    pending.execute("""BEGIN;
        SELECT update_view('my-tickets', '{"filterDsl": "id > 0"}'), delete_permission('leader', 'team');
        SELECT create_role('boss', '{"admin": true}'), assign_role('boss', 'bob'), register_entity('notes')""")
    operator.execute(flush)
    crash_and_recover(server)
    for connection in (operator, pending, app):
        connection.close()

    assert visible_ids(server, "alice") == [1, 3]
    assert visible_ids(server, "bob") == [3]
    with server.connect() as operator, server.connect(user="regress_app") as app:
        assert operator.execute("SELECT * FROM audit_log()").fetchall() == audit
        assert column(operator, "SELECT slug FROM list_entities()") == ["tickets"]
        assert column(app, "SELECT id FROM notes") == [1]
        with fails_with("42501"):
            app.execute("SELECT id FROM tickets")


def change_rules(operator, step):
    """Moves carol to a new role and view, which show ticket 1, 2 or 3."""
    with operator.transaction():
        name = f"step-{step}"
        operator.execute("SELECT create_view(%s, 'tickets', %s)", [name, f"id == {step % 3 + 1}"])
        operator.execute("SELECT create_role(%s, %s)", [name, json.dumps({"entities": {f"view:{name}": ["read"]}})])
        operator.execute("SELECT assign_role(%s, 'carol')", [name])
        if step > 1:
            operator.execute("SELECT delete_role(%s)", [f"step-{step - 1}"])


def batch_ids(step):
    return range(step * BATCH, (step + 1) * BATCH)


def write_batch(app, step):
    """Replaces bob's previous batch by a new one."""
    with acting_as(app, "bob"):
        items = [{"id": key, "reporter": "bob"} for key in batch_ids(step)]
        app.execute("SELECT create_items('tickets', %s)", [json.dumps(items)])
        change = {"keys": list(batch_ids(step)), "data": {"secret": str(step)}}
        app.execute("SELECT update_items('tickets', %s)", [json.dumps(change)])
        if step > 1:
            app.execute("SELECT delete_items('tickets', %s)", [json.dumps({"keys": list(batch_ids(step - 1))})])


class Writer:
    """Commits numbered steps until the server dies."""

    def __init__(self, user, action):
        self.user, self.action, self.committed = user, action, 0

    def run(self, server):
        connection = server.connect(user=self.user)
        with suppress(psycopg.OperationalError):
            while self.committed < MAX_STEPS:
                self.action(connection, self.committed + 1)
                self.committed += 1
        assert connection.broken
        connection.close()

    def resume_from(self, recovered):
        # The last commit may have been durable with its answer still on the way.
        assert recovered in (self.committed, self.committed + 1)
        self.committed = recovered


def kill_while_writing(server, writers, steps):
    goals = [(writer, writer.committed + steps) for writer in writers]
    with ThreadPoolExecutor() as threads:
        runs = [threads.submit(writer.run, server) for writer in writers]
        try:
            wait_until(lambda: any(run.done() for run in runs) or all(each.committed >= goal for each, goal in goals))
        finally:
            server.kill()
        for run in runs:
            run.result()


def test_kills_amid_commits_keep_whole_transactions(server):
    rules, batches = Writer("postgres", change_rules), Writer("regress_app", write_batch)
    for steps in range(2, 7):
        kill_while_writing(server, [rules, batches], steps)
        server.start()

        with server.connect() as operator:
            views = column(operator, "SELECT slug FROM list_views() WHERE slug LIKE 'step-%' ORDER BY length(slug), 1")
            rules.resume_from(len(views))
            assert views == [f"step-{step + 1}" for step in range(rules.committed)]
            assert column(operator, "SELECT name FROM list_roles() WHERE name LIKE 'step-%'") == views[-1:]
            audited = "SELECT object_key FROM audit_log() WHERE object_kind = 'view' AND object_key LIKE 'step-%'"
            assert sorted(column(operator, audited)) == sorted(views)

            rows = operator.execute("SELECT id, secret FROM tickets WHERE id > 3 ORDER BY id").fetchall()
            batches.resume_from(rows[0][0] // BATCH)
            assert rows == [(key, str(batches.committed)) for key in batch_ids(batches.committed)]

        assert visible_ids(server, "carol") == [rules.committed % 3 + 1]
        assert visible_ids(server, "alice") == [1, 3]
        assert visible_ids(server, "bob") == [2, *batch_ids(batches.committed)]
