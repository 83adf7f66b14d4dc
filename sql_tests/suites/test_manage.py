"""Management across a dump and restore, in unusual databases, and with many tenants."""

SETUP = """
    CREATE TABLE teams (id integer PRIMARY KEY, name text);
    CREATE TABLE tasks (tenant text, team_id integer REFERENCES teams) PARTITION BY LIST (tenant);
    CREATE TABLE tasks_a PARTITION OF tasks FOR VALUES IN ('a');
    INSERT INTO teams VALUES (1, 'red'), (2, 'blue');
    GRANT SELECT ON tasks TO regress_app;
    SELECT register_entity('tasks', '{"tenantColumn": "tenant", "singleton": true,
                                      "relations": {"crew": "tasks.team_id"}}');
    CREATE TABLE tasks_b PARTITION OF tasks FOR VALUES IN ('b');
    INSERT INTO tasks VALUES ('a', 1), ('b', 2);
    SELECT create_view('red', 'tasks', 'crew.name == ''red''');
    SELECT create_role('agent', '{"entities": {"view:red": ["read"]}}');
    SELECT put_permission('agent', 'add', '{"entity": "tasks", "actions": ["create"]}');
    SELECT assign_role('agent', 'alice');
"""
STATE = [
    *(f"SELECT * FROM list_{kind}()" for kind in ("entities", "roles", "assignments", "permissions", "views")),
    "SELECT tablename, policyname, permissive, qual FROM pg_policies ORDER BY 1, 2",
    "SELECT relid::text, had_row_security FROM entity_views.protected_table ORDER BY 1",
    "SELECT last_value FROM entity_views.object_id",
]


def state_of(connection):
    return [connection.execute(query).fetchall() for query in STATE]


def test_parallel_restore_keeps_everything(cluster, database, operator, tmp_path):
    operator.execute(SETUP)
    copy = f"{database}_copy"
    cluster.run("pg_dump", "--format=custom", "--file", tmp_path / "dump", database)
    cluster.run("createdb", copy)
    cluster.run("pg_restore", "--exit-on-error", "--jobs=2", "--dbname", copy, tmp_path / "dump")

    for tenant, rows in [("a", [("a", 1)]), ("b", [])]:
        with cluster.connect(copy, "regress_app") as app:
            app.execute(f"SET entity_views.user_id = 'alice'; SET entity_views.tenant_id = '{tenant}'")
            assert app.execute("SELECT * FROM tasks").fetchall() == rows
    with cluster.connect(copy) as restored:
        assert state_of(restored) == state_of(operator)
        restored.execute("SELECT delete_view('red'), delete_role('agent'), unregister_entity('tasks')")
        assert restored.execute("SELECT FROM pg_indexes WHERE tablename LIKE 'tasks%'").fetchall() == []
    cluster.run("dropdb", copy)


def test_another_schema_and_encoding(cluster):
    cluster.run("createdb", "--template=template0", "--encoding=LATIN1", "--locale=C", "latin")
    with cluster.connect("latin") as connection:
        connection.execute('CREATE SCHEMA "Ext"; CREATE EXTENSION entity_views SCHEMA "Ext"')
        connection.execute('SET search_path = public, "Ext"')
        connection.execute(SETUP)
        created = connection.execute("""SELECT create_view('x', 'tasks', ' {"tenant": "é"}') ->> 'filterDsl'""")
        assert created.fetchone() == ('{"tenant": "é"}',)
    cluster.run("dropdb", "latin")


def test_setup_warns_without_preloading(own_cluster):
    own_cluster.start(shared_preload_libraries="")
    with own_cluster.connect() as connection:
        hints = []
        connection.add_notice_handler(lambda notice: hints.append(notice.message_hint))
        connection.execute("CREATE EXTENSION entity_views")
        connection.execute("CREATE TABLE notes (id integer); SELECT register_entity('notes')")
    assert len(hints) == 2
    assert all("ALTER DATABASE postgres SET session_preload_libraries" in hint for hint in hints)


def test_a_tenant_reads_only_its_part_of_the_catalog(cluster, database, operator):
    operator.execute("""
        CREATE TABLE tasks (id integer, tenant text);
        SELECT register_entity('tasks', '{"tenantColumn": "tenant"}'), create_role('boss', '{"admin": true}');
        DO $$ BEGIN
            FOR tenant IN 1..1000 LOOP
                PERFORM set_config('entity_views.tenant_id', tenant::text, true), create_view('v', 'tasks', 'id > 0'),
                    create_role('r', '{"entities": {"view:v": ["read"]}}'), assign_role('r', 'alice'),
                    put_permission('r', 'p', '{"entity": "tasks", "actions": ["read"], "filter": "id > 0"}');
            END LOOP;
        END $$;
        ANALYZE""")
    for roles in ["", "boss"]:
        with cluster.connect(database) as connection, connection.transaction(force_rollback=True):
            connection.execute(f"SET entity_views.tenant_id = '7'; SET entity_views.roles = '{roles}'")
            connection.execute("""
                SELECT FROM list_views(), list_roles(), list_permissions(), list_assignments();
                SELECT create_view('w', 'tasks'), update_view('v', '{"filterDsl": "id > 1"}');
                SELECT update_role('r', '{}');
                SELECT unassign_role('r', 'alice'), delete_permission('r', 'p');
                SELECT delete_view('v'), delete_role('r')""")
            read = connection.execute("""
                SELECT relname, seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables
                WHERE schemaname = 'entity_views' AND seq_tup_read + idx_tup_fetch >= 150""")
            assert read.fetchall() == []
