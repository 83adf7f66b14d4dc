"""Each of the six forms of one filter tree gives the same rows, as a view's rule and as a query's filter."""

import os

import pytest
from differential.access import Access
from differential.filters import FilterMaker
from differential.forms import FORMS, Speller, has_expression
from differential.rules import Caller, generate_claims
from differential.runner import identity_sql, open_world, reproduction
from differential.session import ServerError
from differential.values import from_json, json_literal

SEED = int(os.environ.get("DIFFERENTIAL_SEED", "1"))
TREES_PER_WORLD = 40


def keys_sql(table, spelled, *, as_rule):
    view = {"slug": "probe", "entitySlug": table.name, **({"filterDsl": spelled} if as_rule else {})}
    query = {} if as_rule else {"filter": spelled}
    rows = f"view_rows(NULL::app.{table.name}, 'probe', {json_literal(query)})"
    return (
        f"SELECT create_view({json_literal(view)}::jsonb)",
        f"SELECT json_build_array({', '.join(table.key)}) FROM {rows}",
    )


@pytest.mark.parametrize("offset", range(4))
def test_forms_agree(cluster, database, offset):
    with open_world(cluster, database, SEED + offset) as (world, sessions):
        rng = world.rng
        speller = Speller(rng, mix=0)
        everything = world.roles[0]
        everything.grants = {"*": ("read",)}
        grant = f"SELECT update_role('{everything.name}', {json_literal({'entities': everything.grants})})"
        selective = 0
        for number in range(TREES_PER_WORLD):
            table, as_rule = rng.choice(world.entities), number % 4 < 2
            caller = Caller(
                True, "dave" if number % 5 == 0 else "alice", "1", [everything.name], generate_claims(rng, 0.8)
            )
            caller.roles = [role for role in world.roles if role is everything or caller.user in role.assigned_to]
            access = Access(caller, [])
            maker = FilterMaker(rng, for_rules=as_rule)
            tree = maker.tree(table, depth=3)
            # Every other tree is one that each form can say without the help of another.
            while number % 2 and not has_expression(tree):
                tree = maker.tree(table, depth=3)

            evaluator, rows = access.rules if as_rule else access.own, access.rows(table)
            expected = [table.key_of(row) for row in rows if evaluator.matches(tree, row)]
            selective += 0 < len(expected) < len(rows)
            for form in FORMS:
                create, select = keys_sql(table, speller.spell(tree, form), as_rule=as_rule)
                script = ["BEGIN", grant, create, *identity_sql(rng, caller), select, "ROLLBACK"]
                try:
                    actual = sorted(tuple(from_json(key)) for (key,) in sessions["superuser"].run(*script)[-2].rows)
                except ServerError as error:
                    actual = error
                if actual != expected:
                    verdict = f"\n-- Expected: {expected}\n-- Got from the {form} form: {actual}"
                    pytest.fail(reproduction(world, [("superuser", script)]) + verdict, pytrace=False)
        assert selective >= TREES_PER_WORLD // 5
