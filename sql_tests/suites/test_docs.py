"""The manual's SQL examples run and give the results that they show, and every function describes itself."""

import pytest

from harness.build import ROOT
from harness.pages import BLOCK, PageError, run_page

PAGES = [path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if BLOCK.search(path.read_text())]


def block(sql):
    return f"Prose.\n\n```sql\n{sql}\n```\n"


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_examples(own_cluster, page):
    # Roles and their settings outlive a database, so each page gets a cluster.
    own_cluster.start(timezone="UTC")
    own_cluster.run("createdb", "manual")
    with own_cluster.connect("manual") as connection:
        connection.execute("CREATE EXTENSION entity_views")
        run_page(connection, page.read_text())


def test_every_public_function_has_a_comment(operator):
    functions = operator.execute(
        """SELECT p.oid::regprocedure::text, obj_description(p.oid, 'pg_proc')
           FROM pg_extension e
           JOIN pg_depend d ON (d.refclassid, d.refobjid, d.deptype) = (e.tableoid, e.oid, 'e')
           JOIN pg_proc p ON (p.tableoid, p.oid) = (d.classid, d.objid) AND p.pronamespace = e.extnamespace
           WHERE e.extname = 'entity_views'"""
    ).fetchall()
    assert "whoami()" in dict(functions)
    assert [name for name, comment in functions if not comment] == []


def test_the_runner_accepts_true_promises(operator):
    page = block(
        """VALUES (1, NULL, true), (2, 'a;--> b', false);  --> 1|null|t,2|a;--> b|f
           DO $x$ BEGIN PERFORM 1; END $x$;  -- it's a comment;
           SELECT '%', '' WHERE false;  --> none
           SELECT '{"b": [1.0], "a": "|"}'::json, 2;
           --> {"a":"|","b":[1]}|2
           SELECT 1 / 0;  --> error 22012"""
    )
    assert run_page(operator, page + "```text\nnot SQL;\n```\n") == 4


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT 1; --> 12",
        "SELECT 12; --> 1",
        "SELECT ''; --> null",
        "SELECT 1; --> none",
        "SELECT '[1]'::jsonb; --> [true]",
        "SELECT 1; --> error 22012",
        "SELECT 1 / 0; --> error 42501",
        "SELECT 1 / 0;",
        "SELECT 1 --> 1\n;",
        "SELECT 1",
    ],
)
def test_the_runner_refuses(cluster, sql):
    with cluster.connect() as connection, pytest.raises(PageError, match=r"^line 4: "):
        run_page(connection, block(sql))
