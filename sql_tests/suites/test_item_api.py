"""The item functions where psql alone cannot test them: other encodings, concurrent calls and statement counts."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

SETUP = """
    CREATE TABLE cities (id integer PRIMARY KEY, name text);
    CREATE TABLE streets (id integer PRIMARY KEY, city_id integer REFERENCES cities);
    CREATE TABLE settings (id serial PRIMARY KEY, org text, theme text, size integer);
    GRANT ALL ON cities, streets, settings, settings_id_seq TO regress_app;
    SELECT register_entity('cities'), register_entity('streets');
    SELECT register_entity('settings', '{"singleton": true, "tenantColumn": "org"}');
    SELECT create_role('editor', '{"entities": {"*": ["read", "create", "update", "delete"]}}');
"""


def become_editor(connection, tenant="acme"):
    connection.execute("SET entity_views.roles = 'editor'")
    connection.execute("SELECT set_config('entity_views.tenant_id', %s, false)", [tenant])
    return connection


def call(connection, function, *arguments):
    texts = [argument if isinstance(argument, str) else json.dumps(argument) for argument in arguments]
    return connection.execute(f"SELECT {function}({', '.join(['%s'] * len(texts))})", texts).fetchone()[0]


def call_behind(first, second, *call_arguments):
    """Makes the call on `second`, and commits the open transaction of `first` once the call waits for it."""
    is_waiting = "SELECT pg_backend_pid() = ANY (pg_blocking_pids(%s))"
    pid = second.info.backend_pid
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(call, second, *call_arguments)
        while not answer.done() and not first.execute(is_waiting, [pid]).fetchone()[0]:
            time.sleep(0.01)
        has_waited = not answer.done()
        first.execute("COMMIT")
        assert has_waited
        return answer.result()


@pytest.fixture
def editors(cluster, database, operator):
    operator.execute(SETUP)
    with cluster.connect(database, "regress_app") as first, cluster.connect(database, "regress_app") as second:
        yield become_editor(first), become_editor(second)


@pytest.fixture
def latin1(cluster):
    """An editor's UTF-8 connection to a LATIN1 database."""
    with cluster.connect() as maintenance:
        maintenance.execute("CREATE DATABASE items_latin1 TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'")
        with cluster.connect("items_latin1") as connection:
            connection.execute("SET client_encoding = 'UTF8'")
            connection.execute(f"CREATE EXTENSION entity_views; SELECT trust_role('regress_app'); {SETUP}")
            connection.execute("""
                CREATE TABLE "cafés" ("clé" text, n integer, "détails" jsonb, PRIMARY KEY ("clé", n));
                GRANT ALL ON "cafés" TO regress_app;
                SELECT register_entity('"cafés"');
                SET ROLE regress_app;
            """)
            yield become_editor(connection)
        maintenance.execute("DROP DATABASE items_latin1 WITH (FORCE)")


def test_latin1_names_keys_and_values_round_trip(latin1):
    item = {"clé": "Zoë", "n": 1, "détails": {"größe": "½"}}
    assert call(latin1, "create_items", "cafés", [item, {"clé": "Zoe", "n": 2}]) == {"data": [["Zoë", 1], ["Zoe", 2]]}
    for key in ('["Zoë", 1]', '["Zo\\u00eb", 1]'):
        assert call(latin1, "read_item", "cafés", key) == {"data": item}
    for url in ("cl%C3%A9=Zo%C3%AB", "clé=Zoë", "search=o%C3%AB", 'filter={"cl\\u00e9":"Zoë"}', "filter=clé=='Zoë'"):
        assert call(latin1, "read_items", "cafés", call(latin1, "query_string", url)) == {"data": [item]}
    assert call(latin1, "delete_items", "cafés", {"query": {"filter": {"clé": {"_ends_with": "ë"}}}}) == {
        "data": [["Zoë", 1]]
    }


def test_latin1_refuses_a_character_that_it_lacks(latin1):
    with pytest.raises(psycopg.DataError, match="LATIN1"):
        call(latin1, "query_string", "name=%E2%82%AC")


def test_search_and_contains_cover_a_column_with_a_nondeterministic_collation(operator, editors):
    if not operator.execute("SELECT EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu')").fetchone()[0]:
        pytest.skip("this server was built without ICU")
    operator.execute("""
        CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
        ALTER TABLE cities ALTER name TYPE text COLLATE any_case;
        INSERT INTO cities VALUES (1, 'Oslo'), (2, 'Bergen');
    """)
    for query in ({"search": "OSL"}, {"filter": {"name": {"_contains": "sl"}}}):
        assert call(editors[0], "read_items", "cities", query) == {"data": [{"id": 1, "name": "Oslo"}]}


def test_two_first_updates_of_a_singleton_make_one_record(editors):
    first, second = editors
    first.execute("BEGIN")
    assert call(first, "update_items", "settings", {"data": {"theme": "dark"}}) == {"data": 1}
    assert call_behind(first, second, "update_items", "settings", {"data": {"size": 14}}) == {"data": 1}
    assert call(first, "read_items", "settings") == {"data": {"id": 1, "org": "acme", "theme": "dark", "size": 14}}


def test_a_concurrent_second_create_of_a_singleton_is_refused(editors):
    first, second = editors
    first.execute("BEGIN")
    call(first, "create_items", "settings", {})
    with pytest.raises(psycopg.errors.UniqueViolation):
        call_behind(first, second, "create_items", "settings", {})


def test_singletons_of_two_tenants_do_not_wait_for_each_other(editors):
    first, second = editors
    become_editor(second, "globex").execute("SET lock_timeout = '10s'")
    with first.transaction():
        assert call(first, "update_items", "settings", {"data": {"size": 1}}) == {"data": 1}
        assert call(second, "update_items", "settings", {"data": {"size": 2}}) == {"data": 2}


def test_a_record_deleted_during_the_call_is_not_found(editors):
    first, second = editors
    call(first, "create_items", "cities", {"id": 1})
    first.execute("BEGIN")
    call(first, "delete_item", "cities", "1")
    with pytest.raises(psycopg.Error) as raised:
        call_behind(first, second, "delete_item", "cities", "1")
    assert raised.value.sqlstate == "PT404"


@pytest.mark.parametrize(("function", "body"), [("delete_items", {}), ("update_items", {"data": {"name": "x"}})])
def test_one_record_of_a_batch_deleted_during_the_call_is_not_found(editors, function, body):
    first, second = editors
    call(first, "create_items", "cities", [{"id": 1}, {"id": 2}])
    first.execute("BEGIN")
    call(first, "delete_item", "cities", "2")
    with pytest.raises(psycopg.Error, match='record "2" does not exist') as raised:
        call_behind(first, second, function, "cities", {"keys": [1, 2], **body})
    assert raised.value.sqlstate == "PT404"
    assert call(first, "read_items", "cities") == {"data": [{"id": 1, "name": None}]}


def test_a_singleton_deleted_during_its_update_is_created(editors):
    first, second = editors
    call(first, "create_items", "settings", {"theme": "dark"})
    first.execute("BEGIN")
    call(first, "delete_items", "settings", {"all": True})
    assert call_behind(first, second, "update_items", "settings", {"data": {"size": 14}}) == {"data": 2}


def test_a_page_with_relations_and_counts_is_one_statement(operator):
    operator.execute(SETUP)
    operator.execute("""
        INSERT INTO cities SELECT n, 'City' FROM generate_series(1, 10) AS n;
        INSERT INTO streets SELECT n, n % 10 + 1 FROM generate_series(1, 30) AS n;
        LOAD 'auto_explain';
        SET auto_explain.log_level = notice;
        SET auto_explain.log_nested_statements = on;
        SET auto_explain.log_min_duration = 0;
        SET ROLE regress_app;
    """)
    become_editor(operator)
    query = {
        "fields": "*,streets.*",
        "resolve": True,
        "resolve_depth": 2,
        "deep": {"streets": {"_limit": 2}},
        "meta": "*",
    }
    # The first call also loads the rules.
    call(operator, "read_items", "cities", query)
    plans = []
    operator.add_notice_handler(lambda notice: plans.append(notice.message_primary))
    page = call(operator, "read_items", "cities", query)
    assert [len(city["streets"]) for city in page["data"]] == [2] * 10
    assert ["SELECT read_items(" in plan for plan in plans] == [False, True]
