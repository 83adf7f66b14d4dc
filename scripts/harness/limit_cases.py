"""The inputs that scripts/limits measures: for each limit and form, a call as a function of the input's size."""

import json
from collections.abc import Callable
from dataclasses import dataclass

MIB = 1 << 20

SCHEMA = """
CREATE EXTENSION entity_views;
CREATE TABLE nodes (id int PRIMARY KEY, parent_id int REFERENCES nodes, name text);
CREATE TABLE items (id int PRIMARY KEY, name text);
INSERT INTO nodes SELECT n, nullif(n - 1, 0), 'node ' || n FROM generate_series(1, 10) n;
INSERT INTO items SELECT n, 'item ' || n FROM generate_series(1, 100000) n;
ANALYZE;
SELECT register_entity('nodes'), register_entity('items');
SELECT create_role('editor', '{"entities": {"*": ["read", "create", "update", "delete"]}}');
CREATE ROLE app LOGIN;
GRANT ALL ON nodes, items TO app;
ALTER ROLE app SET entity_views.user_id = 'alice';
ALTER ROLE app SET entity_views.roles = 'editor';
"""


@dataclass(frozen=True)
class Limit:
    name: str
    message: str  # part of the error
    within: int  # the larger of the two sizes that are allowed; the other is a tenth of it
    past: tuple[int, int]  # just past the limit, and far past it


@dataclass(frozen=True)
class Case:
    limit: Limit
    form: str
    sql: str
    argument: Callable[[int], str]


SIZE = Limit("1 MiB", "1 MiB", 1_000_000, (MIB + 1, 4 * MIB))
NESTING = Limit("64 levels", "levels", 60, (65, 2_000))
CONDITIONS = Limit("1,000 conditions", "1000 conditions", 1_000, (1_001, 25_000))
VALUES = Limit("50,000 values", "50000 values", 50_000, (50_001, 90_000))
# Ten times one hop is past the default, so the sizes within this limit are measured with the setting raised.
HOPS = Limit("5 hops", "5 hops", 10, (6, 60))
ITEMS = Limit("100,000 items", "limit of 100000", 100_000, (100_001, 200_000))


def dump(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def numbers(count: int) -> str:
    return ",".join(map(str, range(1, count + 1)))


def filters(
    limit: Limit, expression: Callable[[int], str], as_json: Callable[[int], str], url: Callable[[int], str]
) -> list[Case]:
    read = "SELECT read_items('nodes', %s::jsonb)"
    return [
        Case(limit, "expression", read, lambda n: dump({"filter": expression(n)})),
        Case(limit, "JSON", read, lambda n: f'{{"filter":{as_json(n)}}}'),
        Case(limit, "query string", "SELECT read_items('nodes', query_string(%s))", url),
    ]


CASES = [
    *filters(
        SIZE,
        lambda n: f"name == '{'x' * n}'",
        lambda n: dump({"name": "x" * n}),
        lambda n: f"name={'x' * n}",
    ),
    *filters(
        NESTING,
        lambda n: "not (id == 1 or " * n + "id == 2" + ")" * n,
        lambda n: '{"id":1,"_not":' * n + '{"id":2}' + "}" * n,
        lambda n: "filter" + "[_not]" * n + "[id]=2",
    ),
    *filters(
        CONDITIONS,
        lambda n: " or ".join(f"id == {i}" for i in range(n)),
        lambda n: dump({"_or": [{"id": i} for i in range(n)]}),
        lambda n: "&".join(f"filter[_or][{i}][id]={i}" for i in range(n)),
    ),
    *filters(
        VALUES,
        lambda n: f"id in ({numbers(n)})",
        lambda n: f'{{"id":{{"_in":[{numbers(n)}]}}}}',
        lambda n: f"id__in={numbers(n)}",
    ),
    Case(
        VALUES,
        "query string, one by one",
        "SELECT read_items('nodes', query_string(%s))",
        lambda n: "&".join(["id[in][]=1"] * n),
    ),
    *filters(
        HOPS,
        lambda n: "parent." * n + "name == 'x'",
        lambda n: '{"parent":' * n + '{"name":"x"}' + "}" * n,
        lambda n: "filter" + "[parent]" * n + "[name]=x",
    ),
    Case(
        ITEMS,
        "create_items",
        "SELECT create_items('items', %s::jsonb)",
        lambda n: dump([{"id": -i} for i in range(n)]),
    ),
    Case(
        ITEMS,
        "update_items",
        "SELECT update_items('items', %s::jsonb)",
        lambda n: f'{{"keys":[{numbers(n)}],"data":{{"name":"x"}}}}',
    ),
    Case(ITEMS, "delete_items", "SELECT delete_items('items', %s::jsonb)", lambda n: f'{{"keys":[{numbers(n)}]}}'),
]
