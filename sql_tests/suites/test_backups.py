"""pg_dump, pg_restore and pg_upgrade keep every stored object and give the same access."""

import os
import subprocess

import pytest
from stored_objects import catalog_rows, check_still_managed, describe, load_fixture, outcome

from harness import build
from harness.cluster import Cluster, Installation

OLDEST, NEWEST = 15, 18

# Always the pinned release. The distribution's can be more recent than the new server: 15.20 stores a column option,
# pg_attver, with which pg_upgrade 18.6 fails.
CHOOSE_OLDEST = f"""
    source scripts/lib.sh
    need_venv
    release=${{PG_RELEASES[{OLDEST}]}}
    cached "$CACHE/postgresql-$release" download_postgres "$release" "$CACHE/postgresql-$release"
    PG_CONFIG=$CACHE/postgresql-$release/bin/pg_config
    need_toolchain
    printf '%s\\n' "$PG_CONFIG" "$EV_BUILD_DIR"
"""


@pytest.fixture
def source(database, operator):
    load_fixture(operator)
    return database


@pytest.fixture
def target(cluster, database):
    name = f"{database}_restored"
    cluster.run("createdb", name)
    yield name
    cluster.run("dropdb", "--force", name)


def everything(cluster, database):
    return describe(cluster, database) | catalog_rows(cluster, database)


def test_the_fixture_uses_every_table_and_restricts(cluster, source, app):
    assert [name for name, rows in catalog_rows(cluster, source).items() if not rows] == []
    rows = "SELECT concat_ws(' ', id, title, cost, stage) FROM tasks ORDER BY id"
    assert outcome(app, ("alice", "a"), rows) == ["1 printers", "3 screens s3"]
    assert outcome(app, ("alice", "b"), rows) == ["4 desks", "5 chairs s5 open"]
    assert outcome(app, ("bob", "a"), rows) == "42501"
    assert outcome(app, ("alice", "a"), "SELECT id FROM notes ORDER BY id") == [1, 3]
    assert outcome(app, ("audrey", "a"), "SELECT id FROM tasks_old") == "42501"
    assert outcome(app, ("alice", "a"), "SELECT default_saved_view('tasks') ->> 'name'") == ["Shared"]
    errors = {result for result in describe(cluster, source).values() if isinstance(result, str)}
    assert errors == {"42501", "PT404", "23505"}


@pytest.mark.parametrize(
    ("dump_options", "restore_options"),
    [
        (["--format=plain"], None),
        (["--format=plain", "--inserts"], None),
        (["--format=custom"], ["--single-transaction"]),
        (["--format=directory", "--jobs=3"], ["--jobs=4"]),
    ],
    ids=["plain", "inserts", "custom", "parallel"],
)
def test_restore(cluster, source, target, tmp_path, dump_options, restore_options):
    dump = tmp_path / "dump"
    assert cluster.run("pg_dump", *dump_options, "--file", dump, source).stderr == ""
    if restore_options is None:
        restore = cluster.run("psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", "--file", dump, target)
    else:
        restore = cluster.run("pg_restore", "--exit-on-error", *restore_options, "--dbname", target, dump)
    assert restore.stderr == ""

    assert everything(cluster, target) == everything(cluster, source)
    check_still_managed(cluster, target)
    for database, number in [(source, 6), (target, 5)]:
        with cluster.connect(database) as connection:
            found = connection.execute(
                "SELECT attnum FROM pg_attribute WHERE (attrelid, attname) = ('tasks'::regclass, 'cost')"
            )
            assert found.fetchone() == (number,)


@pytest.mark.parametrize("options", [[], ["--if-exists", "--single-transaction"], ["--jobs=2"]], ids=" ".join)
def test_restore_over_the_same_database(cluster, source, operator, tmp_path, options):
    before = everything(cluster, source)
    cluster.run("pg_dump", "--format=custom", "--file", tmp_path / "dump", source)
    operator.execute("SELECT assign_role('auditor', 'alice'), delete_view('done'); DELETE FROM notes")
    cluster.run("pg_restore", "--clean", "--exit-on-error", *options, "--dbname", source, tmp_path / "dump")
    assert everything(cluster, source) == before
    check_still_managed(cluster, source)


def test_restore_into_a_new_cluster_without_the_library(cluster, source, own_cluster, tmp_path):
    cluster.run("pg_dumpall", "--globals-only", "--file", tmp_path / "globals")
    with cluster.connect() as maintenance:
        maintenance.execute(f"ALTER DATABASE {source} SET session_preload_libraries = 'entity_views'")
    cluster.run("pg_dump", "--format=custom", "--file", tmp_path / "dump", source)
    own_cluster.start(shared_preload_libraries="")
    # The superuser exists already, so one statement of this fails.
    assert own_cluster.run("psql", "--no-psqlrc", "--file", tmp_path / "globals").stderr.count("ERROR") == 1
    own_cluster.run("pg_restore", "--create", "--exit-on-error", "--dbname=postgres", tmp_path / "dump")
    assert everything(own_cluster, source) == everything(cluster, source)


def test_a_rule_that_lost_its_table_is_restored_broken(cluster, source, operator, target, tmp_path):
    operator.execute('ALTER TABLE "Back Office".members DROP CONSTRAINT members_team_id_fkey')
    operator.execute('DROP TABLE "Back Office".members')
    cluster.run("pg_dump", "--format=custom", "--file", tmp_path / "dump", source)
    cluster.run("pg_restore", "--exit-on-error", "--dbname", target, tmp_path / "dump")
    assert everything(cluster, target) == everything(cluster, source)
    with cluster.connect(target, "regress_app") as app:
        assert outcome(app, ("alice", "a"), "SELECT id FROM tasks") == "55000"


def test_one_table_is_restored_locked(cluster, source, target, tmp_path):
    cluster.run("pg_dump", "--table=settings", "--format=custom", "--file", tmp_path / "dump", source)
    restore = cluster.run("pg_restore", "--dbname", target, tmp_path / "dump", check=False)
    assert restore.returncode != 0
    for user, count in [("postgres", 2), ("regress_app", 0)]:
        with cluster.connect(target, user) as connection:
            assert connection.execute("SELECT count(*) FROM settings").fetchone() == (count,)


@pytest.mark.parametrize("rows_as", [[], ["--inserts"]], ids=["copy", "inserts"])
@pytest.mark.parametrize(
    ("user", "settings"),
    [
        ("postgres", "-c entity_views.user_id=alice -c entity_views.tenant_id=a"),
        ("postgres", "-c entity_views.roles=boss -c entity_views.tenant_id=a"),
        ("postgres", "-c entity_views.tenant_id=a"),
        ("regress_app", ""),
        ("regress_app", "-c entity_views.user_id=audrey -c entity_views.tenant_id=a"),
    ],
)
def test_a_dump_that_would_be_partial_fails(cluster, source, user, settings, rows_as):
    connection = f"dbname={source} user={user} options='{settings}'"
    for scope in [[], ["--table=settings"], ["--table=tasks_a"], ["--table=tasks_old"]]:
        dump = cluster.run("pg_dump", *rows_as, *scope, connection, check=False)
        assert dump.returncode != 0
        assert any(
            reason in dump.stderr for reason in ("row-level security", "row_security", "permission denied", "locked")
        )


def test_the_owner_of_the_database_can_dump(cluster, source, operator, target, tmp_path):
    operator.execute(f"ALTER DATABASE {source} OWNER TO regress_other")
    operator.execute('ALTER SCHEMA "Back Office" OWNER TO regress_other')
    tables = operator.execute("""
        SELECT oid::regclass::text FROM pg_class
        WHERE relkind IN ('r', 'p') AND relnamespace IN ('public'::regnamespace, '"Back Office"'::regnamespace)""")
    for (table,) in tables.fetchall():
        operator.execute(f"ALTER TABLE {table} OWNER TO regress_other")
    cluster.run("pg_dump", "--username=regress_other", "--format=custom", "--file", tmp_path / "dump", source)
    cluster.run("pg_restore", "--exit-on-error", "--dbname", target, tmp_path / "dump")
    assert everything(cluster, target) == everything(cluster, source)


@pytest.fixture
def oldest_installation(monkeypatch):
    """The extension built for the oldest supported version."""
    if f" {NEWEST}." not in build.pg_config("--version"):
        pytest.skip(f"the upgrade from {OLDEST} runs under PG={NEWEST}")
    environment = os.environ | {"PG": "", "BUILD": str(build.build_dir() / "upgraded")}
    chosen = subprocess.check_output(["bash", "-c", CHOOSE_OLDEST], cwd=build.ROOT, env=environment, text=True)
    with monkeypatch.context() as patch:
        for name, value in zip(["PG_CONFIG", "EV_BUILD_DIR"], chosen.splitlines(), strict=True):
            patch.setenv(name, value)
        created = Installation.create()
    with created:
        yield created


def test_pg_upgrade(oldest_installation, own_cluster):
    with Cluster.create(oldest_installation) as old:
        # Newer versions have checksums by default, and the two clusters must agree.
        old.run_as_server("pg_checksums", "--enable", "--no-sync", old.data)
        old.start()
        with old.connect() as operator:
            operator.execute("CREATE EXTENSION entity_views; CREATE ROLE regress_app LOGIN")
            operator.execute("SELECT trust_role('regress_app')")
            load_fixture(operator)
        before = everything(old, "postgres")
        old.stop()
        upgrade = own_cluster.run_as_server(
            "pg_upgrade",
            "--no-sync",
            f"--old-bindir={oldest_installation.bindir}",
            f"--old-datadir={old.data}",
            f"--new-datadir={own_cluster.data}",
            f"--socketdir={own_cluster.directory}",
            "--new-options=-c shared_preload_libraries=entity_views",
            check=False,
        )
    logs = sorted(own_cluster.data.glob("pg_upgrade_output.d/*/log/*dump*.log"))
    assert upgrade.returncode == 0, upgrade.stdout + "".join(log.read_text()[-1500:] for log in logs)
    own_cluster.start()
    assert everything(own_cluster, "postgres") == before
    check_still_managed(own_cluster, "postgres")
