"""A streaming standby applies the same rules, and a change takes effect there when it is replayed."""

import desk
import pytest
from desk import acting_as, column, fails_with, wait_until

from harness.cluster import Cluster

READ = "SELECT id FROM tickets ORDER BY id"


class Pair:
    """A primary and its standby, with an operator on each and the application on the standby."""

    def __init__(self, primary, standby):
        self.operator, self.observer = primary.connect(), standby.connect()
        self.app = standby.connect(user="regress_app")

    def change(self, statement):
        self.operator.execute(statement)
        self.catch_up()

    def catch_up(self):
        (position,) = column(self.operator, "SELECT pg_current_wal_flush_lsn()")
        wait_until(lambda: column(self.observer, "SELECT pg_last_wal_replay_lsn() >= %s", [position])[0])

    def read(self, user, statement=READ, roles=None):
        """Reads through a prepared statement, whose plan a replayed change must replace."""
        with acting_as(self.app, user, roles=roles):
            return column(self.app, statement, prepare=True)


@pytest.fixture
def pair(installation, own_cluster):
    own_cluster.start()
    desk.install(own_cluster)
    with Cluster.create(installation, initdb=False) as standby:
        options = ["--write-recovery-conf", "--checkpoint=fast", "--no-sync"]
        own_cluster.run_as_server("pg_basebackup", "--pgdata", standby.data, *options)
        standby.start()
        pair = Pair(own_cluster, standby)
        with pair.operator, pair.observer, pair.app:
            assert column(pair.app, "SELECT pg_is_in_recovery()") == [True]
            yield pair


def test_every_way_to_read(pair):
    for user, ids in (("alice", [1, 3]), ("bob", [2])):
        assert pair.read(user) == ids
        assert pair.read(user, "SELECT record -> 'id' FROM view_records('my-tickets') ORDER BY 1") == ids
        assert pair.read(user, "SELECT id FROM view_rows(NULL::tickets, (SELECT 'my-tickets')) ORDER BY 1") == ids
        assert pair.read(user, """SELECT read_items('tickets', '{"fields": "id", "sort": "id"}')""") == [
            {"data": [{"id": key} for key in ids]}
        ]
    assert pair.read("bob", "SELECT secret FROM tickets ORDER BY id", ["leader"]) == ["b2", None]
    assert pair.read("bob", "SELECT view_record('my-tickets', '2') ->> 'secret'") == ["b2"]
    assert column(pair.observer, "SELECT passes FROM explain_access('tickets', '2', 'read', 'alice')") == [False]
    assert column(pair.observer, "SELECT slug FROM list_views()") == ["my-tickets"]
    with acting_as(pair.app, "bob"), pair.app.cursor().copy("COPY tickets (id) TO STDOUT") as copy:
        assert list(copy.rows()) == [("2",)]

    with fails_with("PT404"):
        pair.read("bob", "SELECT view_record('my-tickets', '1')")
    with fails_with("42501"):
        pair.app.execute(READ)
    with fails_with("25006"):
        pair.observer.execute("SELECT create_role('new')")
    with fails_with("25006"):
        pair.read("bob", "SELECT delete_item('tickets', '2')")


def test_revoking_takes_effect_on_replay(pair):
    assert pair.read("bob", roles=["leader"]) == [2, 3]
    pair.observer.execute("SELECT pg_wal_replay_pause()")
    wait_until(lambda: column(pair.observer, "SELECT pg_get_wal_replay_pause_state()") == ["paused"])
    pair.operator.execute("SELECT delete_permission('leader', 'team')")
    assert pair.read("bob", roles=["leader"]) == [2, 3]

    pair.observer.execute("SELECT pg_wal_replay_resume()")
    pair.catch_up()
    assert pair.read("bob", roles=["leader"]) == [2]


@pytest.mark.parametrize("isolation", ["READ COMMITTED", "REPEATABLE READ"])
def test_revoking_reaches_an_open_transaction(pair, isolation):
    pair.app.execute(f"BEGIN ISOLATION LEVEL {isolation}; SELECT act_as('alice')")
    assert column(pair.app, READ, prepare=True) == [1, 3]
    pair.change("SELECT unassign_role('reporter', 'alice')")
    with fails_with("42501"):
        pair.app.execute(READ, prepare=True)
    pair.app.execute("ROLLBACK")


def test_each_kind_of_change_is_replayed(pair):
    assert pair.read("alice") == [1, 3]
    pair.change("""SELECT update_view('my-tickets', '{"filterDsl": "reporter == $currentUser and id > 1"}')""")
    assert pair.read("alice") == [3]
    pair.change("SELECT assign_role('leader', 'alice')")
    assert pair.read("alice") == [1, 2, 3]
    pair.change("""SELECT register_entity('tickets', '{"ownerColumn": "reporter"}')""")
    assert pair.read("alice") == [1, 3]
    pair.change("BEGIN; SELECT delete_role('leader'); ROLLBACK; SELECT create_role('unused')")
    assert pair.read("alice") == [1, 3]
    pair.change("SELECT delete_role('leader')")
    assert pair.read("alice") == [3]

    pair.change("GRANT SELECT ON teams TO regress_app")
    assert pair.read("alice", "SELECT count(*) FROM teams") == [2]
    pair.change("SELECT register_entity('teams')")
    with fails_with("42501"):
        pair.read("alice", "SELECT count(*) FROM teams")

    pair.change("SELECT untrust_role('regress_app')")
    with fails_with("42501"):
        pair.app.execute("SET entity_views.user_id = alice")


def test_promoted_standby_takes_writes_and_rule_changes(pair):
    assert pair.read("bob") == [2]
    assert column(pair.observer, "SELECT pg_promote()") == [True]
    assert pair.read("bob", "INSERT INTO tickets VALUES (4, 1, 'bob') RETURNING id") == [4]
    with fails_with("42501"):
        pair.read("bob", "INSERT INTO tickets VALUES (5, 1, 'alice')")
    pair.observer.execute("SELECT assign_role('leader', 'bob')")
    assert pair.read("bob") == [2, 3, 4]
