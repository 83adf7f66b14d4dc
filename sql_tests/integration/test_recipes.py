"""The recipes in examples/, run as their READMEs say, by logins that are not superusers."""

import os
import shutil
import subprocess
import sys

import pytest
from suites.desk import column, fails_with

from harness.build import ROOT

EXAMPLES = ROOT / "examples"
ALEMBIC = [sys.executable, "-m", "alembic"]
DJANGO = [sys.executable, "-m", "django"]
MYPY = [sys.executable, "-m", "mypy", "--strict"]
RECIPES = {
    "sqlalchemy": {
        "check": [*MYPY, "."],
        "first": [*ALEMBIC, "upgrade", "0001"],
        "latest": [*ALEMBIC, "upgrade", "head"],
        "back": [*ALEMBIC, "downgrade", "0001"],
        "app": [sys.executable, "app.py"],
    },
    "django": {
        "check": [*MYPY, "."],
        "first": [*DJANGO, "migrate", "desk", "0001"],
        "latest": [*DJANGO, "migrate"],
        "back": [*DJANGO, "migrate", "desk", "0001"],
        "app": [*DJANGO, "tour"],
    },
    "kysely": {
        "check": ["npm", "run", "--silent", "build"],
        "first": ["node", "dist/migrate.js", "0001_tickets"],
        "latest": ["node", "dist/migrate.js"],
        "back": ["node", "dist/migrate.js", "0001_tickets"],
        "app": ["node", "dist/app.js"],
    },
}
OUTPUT = """\
alice filed tickets in: acme
bob closed: 1
alice sees: Printer (closed), Laptop (open)
view_rows: Laptop
view_records: Laptop
forged ticket: 42501
no identity: 42501
"""


@pytest.fixture(scope="module", autouse=True)
def _logins(cluster):
    with cluster.connect() as connection:
        connection.execute("CREATE ROLE desk_owner LOGIN; CREATE ROLE desk_web LOGIN")


@pytest.mark.parametrize("name", RECIPES)
def test_orm(cluster, database, operator, tmp_path, name):
    operator.execute(f"ALTER DATABASE {database} OWNER TO desk_owner; SELECT trust_role('desk_web')")
    copy = shutil.copytree(EXAMPLES / name, tmp_path / name, ignore=shutil.ignore_patterns("node_modules", "dist"))
    if name == "kysely":
        (copy / "node_modules").symlink_to(os.environ["EV_NODE_MODULES"])

    def run(step, login="desk_owner"):
        variables = {"PGDATABASE": database, "PGUSER": login, "DJANGO_SETTINGS_MODULE": "settings", "PYTHONPATH": "."}
        environment = {**cluster.environment(), **variables}
        done = subprocess.run(
            RECIPES[name][step], cwd=copy, env=environment, capture_output=True, text=True, timeout=600, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run("check")
    run("first")
    operator.execute("""INSERT INTO tickets (tenant, reporter, title, status)
                        VALUES ('acme', 'carol', 'Not hers', 'open'), ('zeta', 'alice', 'Elsewhere', 'open')""")
    run("latest")
    assert run("app", "desk_web") == OUTPUT
    assert operator.execute("SELECT tenant, author, title, status, priority FROM tickets ORDER BY id").fetchall() == [
        ("acme", "carol", "Not hers", "open", 1),
        ("zeta", "alice", "Elsewhere", "open", 1),
        ("acme", "alice", "Printer", "closed", 0),
        ("acme", "alice", "Laptop", "open", 0),
        ("acme", "bob", "VPN", "closed", 0),
    ]

    run("back")
    with cluster.connect(database, "desk_web") as web, web.transaction():
        web.execute("SELECT act_as('alice', 'acme', '{agent}')")
        assert column(web, "SELECT reporter FROM tickets") == ["alice", "alice"]


def test_bi(cluster, database, operator):
    cluster.run("psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", "--file", EXAMPLES / "bi/setup.sql", database)
    with cluster.connect(database, "dana") as dana:
        columns = "SELECT column_name FROM information_schema.columns WHERE table_name = 'open_tickets'"
        assert column(dana, f"{columns} ORDER BY ordinal_position") == ["id", "team", "hours"]
        report = "SELECT team, sum(hours) FROM reporting.open_tickets GROUP BY team ORDER BY team"
        assert dana.execute(report).fetchall() == [("hardware", 5), ("network", 1)]
        assert dana.execute("SELECT id, reporter FROM tickets ORDER BY id").fetchall() == [(n, None) for n in (1, 2, 3)]

        dana.execute("SET enable_seqscan = off")
        assert "tickets_pkey" in "".join(column(dana, "EXPLAIN SELECT * FROM reporting.open_tickets WHERE id = 1"))
        for statement in ("SET entity_views.tenant_id = zeta", "SELECT act_as('erin', 'zeta')"):
            with fails_with("42501"):
                dana.execute(statement)
        dana.execute("DISCARD ALL")
        assert dana.execute(report).fetchall() == [("hardware", 5), ("network", 1)]

        operator.execute("""SELECT update_view('open-tickets', '{"filterDsl": "hours > 2"}')""")
        assert dana.execute(report).fetchall() == [("hardware", 3), ("network", 8)]
        operator.execute("SELECT unassign_role('analyst', 'dana')")
        with fails_with("42501"):
            dana.execute(report)
