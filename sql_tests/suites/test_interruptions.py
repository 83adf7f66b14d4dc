"""A cancel, a timeout or an error inside a hook leaves the connection usable, with no rule or bypass left on.

A lock that another connection holds stops a statement at a chosen place, so that nothing depends on timing.
"""

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress

import desk
import psycopg
import pytest
from desk import acting_as, column, fails_with, wait_until

SETUP = """
    CREATE TABLE gate ();
    GRANT ALL ON gate, teams TO regress_app;
    CREATE FUNCTION pass_gate() RETURNS boolean LANGUAGE plpgsql AS
        $$ BEGIN LOCK gate IN ACCESS SHARE MODE; RETURN true; END $$;
    CREATE FUNCTION gate_trigger() RETURNS trigger LANGUAGE plpgsql AS
        $$ BEGIN PERFORM pass_gate(); RETURN coalesce(NEW, OLD); END $$;
    CREATE TRIGGER gated BEFORE INSERT OR UPDATE OR DELETE ON tickets FOR EACH ROW EXECUTE FUNCTION gate_trigger();
    CREATE FUNCTION count_all(divisor integer) RETURNS bigint LANGUAGE plpgsql SECURITY DEFINER AS
        $$ BEGIN RETURN (SELECT count(*) / divisor FROM tickets WHERE pass_gate()); END $$;
    SELECT create_role('numbered');
    SELECT put_permission('numbered', 'n', '{"entity": "tickets", "actions": ["read"], "filter": "id == $user.n"}');
"""
READ = "SELECT id, secret FROM tickets ORDER BY id"
PREPARE = f"PREPARE reading AS {READ}; EXECUTE reading"

# The place, the table whose lock stops the statement there, what alice runs first, and the statement.
BLOCKED = {
    "loading entities": ("entity_views.entity", "", READ),
    "loading roles": ("entity_views.role", "", READ),
    "loading permissions": ("entity_views.permission", "", READ),
    "compiling a rule": ("teams", "SET entity_views.roles = leader", READ),
    "planning for another caller": ("teams", f"{PREPARE}; SET entity_views.roles = leader", "EXECUTE reading"),
    "expanding a view": ("entity_views.view", "", "SELECT * FROM view_records('my-tickets')"),
    "running a view": ("tickets", "", "SELECT view_records((SELECT 'my-tickets'))"),
    "reading items": ("teams", "SET entity_views.roles = leader", "SELECT read_items('tickets')"),
    "executing": ("gate", "", "SELECT pass_gate() FROM tickets"),
    "fetching": ("gate", "", "DECLARE c CURSOR FOR SELECT pass_gate() FROM tickets; FETCH c"),
    "security definer": ("gate", "", "SELECT count_all(1)"),
    "cascading": ("gate", "", "DELETE FROM teams"),
    "checking a foreign key": ("teams", "", "INSERT INTO tickets VALUES (4, 1, 'alice')"),
    "writing items": ("gate", "", """SELECT create_items('tickets', '[{"id": 4, "reporter": "alice"}]')"""),
}
# Statements that the extension lets past its rules or its guards, run by a superuser.
BLOCKED_MAINTENANCE = {
    "registering": ("gate", "RESET entity_views.user_id", "SELECT register_entity('gate')"),
    "changing a rule": ("entity_views.permission", "RESET entity_views.user_id", "SELECT delete_role('leader')"),
    "validating a key": ("teams", "", "ALTER TABLE tickets ADD FOREIGN KEY (team_id) REFERENCES teams"),
    "validating a check": ("gate", "", "ALTER TABLE tickets ADD CHECK (pass_gate())"),
}
FAILING = {
    "no rule": ("42501", "SELECT set_config('entity_views.user_id', 'carol', true); " + READ),
    "bad claim": ("22023", """SELECT act_as('alice', NULL, '{numbered}', '{"n": "x"}'); """ + READ),
    "bad filter": ("22023", """SELECT * FROM view_records('my-tickets', '{"filter": "id =="}')"""),
    "no view": ("PT404", "SELECT * FROM view_rows(NULL::tickets, 'absent')"),
    "constant folding": ("22012", "SELECT 1 / 0 FROM tickets"),
    "executing": ("22012", "SELECT 1 / (id - 3) FROM view_rows(NULL::tickets, (SELECT 'my-tickets'))"),
    "security definer": ("22012", "SELECT count_all(0)"),
    "write check": ("42501", "UPDATE tickets SET reporter = 'bob'"),
    "foreign key": ("23503", "INSERT INTO tickets VALUES (4, 9, 'alice')"),
    "batch": ("23505", """SELECT create_items('tickets', '[{"id": 1, "reporter": "alice"}]')"""),
    "truncate": ("42501", "TRUNCATE tickets"),
}


@pytest.fixture(autouse=True)
def _desk(operator):
    operator.execute(desk.SCHEMA + SETUP)


@pytest.fixture(params=["regress_app", "postgres"])
def victim(request, cluster, database):
    """A new connection as alice. A superuser's has no tripwire behind it, so a bypass that was left on shows rows."""
    with cluster.connect(database, request.param) as connection:
        connection.execute("SET entity_views.user_id = alice")
        yield connection


def assert_rules_hold(connection):
    assert column(connection, "SELECT current_user") == [connection.info.user]
    with acting_as(connection, "alice"):
        assert connection.execute(READ).fetchall() == [(1, "a1"), (3, "a3")]
        assert column(connection, "SELECT count_all(1)") == [3]
    with acting_as(connection, "bob", roles=["leader"]):
        assert connection.execute(READ).fetchall() == [(2, "b2"), (3, None)]
        assert column(connection, "SELECT record -> 'id' FROM view_records('my-tickets')") == [2]
    for refused in ("TRUNCATE tickets", "INSERT INTO tickets VALUES (9, 1, 'bob')", "SELECT create_role('mine')"):
        with fails_with("42501"), acting_as(connection, "alice"):
            connection.execute(refused)

    if connection.info.user == "postgres":
        with acting_as(connection, None):
            assert connection.execute(READ).fetchall() == [(1, "a1"), (2, "b2"), (3, "a3")]
        with fails_with("2BP01"), acting_as(connection, None):
            connection.execute("ALTER TABLE tickets DISABLE ROW LEVEL SECURITY")
    else:
        with fails_with("42501"), acting_as(connection, None):
            connection.execute(READ)


def wait_until_blocked(operator, victim, running):
    waiting = f"SELECT cardinality(pg_blocking_pids({victim.info.backend_pid})) > 0"
    wait_until(lambda: running.done() or column(operator, waiting)[0])


def cancel(operator, victim, statement):
    with ThreadPoolExecutor() as threads:
        running = threads.submit(victim.execute, statement)
        try:
            wait_until_blocked(operator, victim, running)
        finally:
            victim.cancel_safe()
        running.result()


def time_out(_operator, victim, statement):
    victim.execute(f"SET LOCAL statement_timeout = 30; {statement}")


def interrupt_at(place, interrupt, operator, victim):
    table, first, statement = place
    if first:
        victim.execute(first)
    # A cancel meets a savepoint, so that the checks share its transaction. A timeout ends the whole transaction.
    with victim.transaction() if interrupt is cancel else nullcontext():
        with operator.transaction():
            operator.execute(f"LOCK {table}")
            with fails_with("57014"), victim.transaction():
                interrupt(operator, victim, statement)
        assert_rules_hold(victim)


@pytest.mark.parametrize("interrupt", [cancel, time_out])
@pytest.mark.parametrize("place", BLOCKED)
def test_interrupted_statement(operator, victim, place, interrupt):
    interrupt_at(BLOCKED[place], interrupt, operator, victim)


@pytest.mark.parametrize("interrupt", [cancel, time_out])
@pytest.mark.parametrize("place", BLOCKED_MAINTENANCE)
@pytest.mark.parametrize("victim", ["postgres"], indirect=True)
def test_interrupted_maintenance(operator, victim, place, interrupt):
    interrupt_at(BLOCKED_MAINTENANCE[place], interrupt, operator, victim)
    assert column(victim, "SELECT count(*) FROM gate") == [0]


def test_errors_that_end_the_transaction(victim):
    for sqlstate, statement in FAILING.values():
        with fails_with(sqlstate), victim.transaction():
            victim.execute(statement)
        assert_rules_hold(victim)


def test_errors_caught_within_a_statement(victim):
    for name, (sqlstate, statement) in FAILING.items():
        block = f"""DO $block$ BEGIN
            BEGIN
                EXECUTE $statement${statement}$statement$;
                RAISE 'no error';
            EXCEPTION WHEN SQLSTATE '{sqlstate}' THEN NULL;
            END;
            ASSERT ARRAY(SELECT id FROM tickets ORDER BY id) = '{{1,3}}', '{name}';
        END $block$"""
        with victim.transaction():
            victim.execute(block)
            assert_rules_hold(victim)


def test_interrupted_copy(operator, victim):
    victim.execute("SET entity_views.roles = leader")
    with operator.transaction():
        operator.execute("LOCK teams")
        with fails_with("55P03"), victim.transaction():
            victim.execute("SET LOCAL lock_timeout = 1")
            with victim.cursor().copy("COPY tickets TO STDOUT") as copy:
                list(copy)
    assert_rules_hold(victim)


def test_timeouts_at_arbitrary_moments(operator, victim):
    """Each round starts from an empty cache, with enough rules that the short timeouts fall within the hooks."""
    operator.execute("""
        SELECT put_permission('leader', 'p' || n, jsonb_build_object('entity', 'tickets', 'actions', '["read"]'::jsonb,
            'filter', format('team_id.leader == %L', n))) FROM generate_series(1, 40) n""")
    for milliseconds in range(1, 21):
        operator.execute("SELECT update_view('my-tickets', jsonb_build_object('name', %s::text))", [milliseconds])
        with suppress(psycopg.errors.QueryCanceled), victim.transaction(force_rollback=True):
            victim.execute("SELECT act_as('bob', roles => '{leader}')")
            # The sleep makes sure that the timeout strikes in this string, and not in the rollback.
            victim.execute(f"SET LOCAL statement_timeout = {milliseconds}; SELECT pg_sleep(5) FROM tickets")
        assert_rules_hold(victim)


@pytest.mark.parametrize("table", ["assignment", "role", "role_grant", "permission", "view"])
@pytest.mark.parametrize("prepare", [False, True])
@pytest.mark.parametrize("victim", ["regress_app"], indirect=True)
def test_commit_amid_judging_is_seen_whole(operator, victim, table, prepare):
    """Carol's rules are half loaded when one commit narrows a role and gives it to her. No state shows her row 1."""
    operator.execute("""
        SELECT create_role('wide'), create_view('wide', 'tickets', 'id == 1');
        SELECT update_role('wide', '{"entities": {"view:wide": ["read"]}}');
        SELECT put_permission('wide', 'p', '{"entity": "tickets", "actions": ["read"], "filter": "id == 1"}');
        SELECT create_role('base'), assign_role('base', 'carol'), assign_role('wide', 'dave');
        SELECT put_permission('base', 'p', '{"entity": "tickets", "actions": ["read"], "filter": "id == 3"}')""")
    with acting_as(victim, "dave"):
        assert column(victim, READ, prepare=prepare) == [1]

    with acting_as(victim, "carol"), ThreadPoolExecutor() as threads:
        with operator.transaction():
            operator.execute(f"""
                SELECT put_permission('wide', 'p', '{{"entity": "tickets", "actions": ["read"], "filter": "id == 2"}}');
                SELECT update_view('wide', '{{"filterDsl": "id == 2"}}'), assign_role('wide', 'carol');
                SELECT delete_permission('base', 'p');
                LOCK entity_views.{table}""")
            reading = threads.submit(column, victim, READ, prepare=prepare)
            wait_until_blocked(operator, victim, reading)
        assert reading.result() in ([3], [2])
