"""Random reads of view_rows and view_records within plain SQL."""

from . import values
from .sql_parts import Alias, SqlParts
from .statement import Outcome, Statement, json_rows, unordered
from .values import chance, literal
from .writes import by_content


def _slug(parts, view):
    """A constant is expanded in place; a parameter or a subquery need not be."""
    slug = parts.value(values.TEXT, (view.slug,))
    return f"(SELECT {slug})" if chance(parts.rng, 0.15) else slug


def _rows_sql(view, rows):
    def row_sql(row):
        shown = view.fields or view.table.columns
        cells = (literal(row.get(name) if name in shown else None, each.type) for name, each in columns.items())
        return f"({', '.join(cells)})"

    columns = view.table.columns
    names = ", ".join(column.sql for column in columns.values())
    return f"(SELECT * FROM (VALUES {', '.join(map(row_sql, rows or [{}]))}) v ({names}) LIMIT {len(rows)})"


def view_rows(world):
    parts, rng = SqlParts(world), world.rng
    view = rng.choice([each for each in world.views if each.is_active] or world.views)
    alias = Alias("v", view.table, "THE_VIEW")
    aliases, sources = [alias], str(alias)
    if chance(rng, 0.35):
        other, condition = parts.neighbour(alias)
        aliases.append(other)
        sources += f" {rng.choice(['JOIN', 'LEFT JOIN', 'RIGHT JOIN'])} {other} ON {condition}"
    outputs = "*" if chance(rng, 0.4) else ", ".join(parts.outputs(aliases))
    template = f"SELECT {outputs} FROM {sources}{parts.where(aliases, 0.4)}"
    call = f"view_rows(NULL::app.{view.table.name}, {_slug(parts, view)})"

    def expect(oracle):
        rows = oracle.rows(template.replace("THE_VIEW", _rows_sql(view, oracle.access.view_rows(view))))
        oracle.note_read(view.table)
        return Outcome(unordered(rows), has_effect=bool(rows))

    return Statement("view_rows", template.replace("THE_VIEW", call), expect, parts.slots)


def view_records(world):
    parts = SqlParts(world)
    view = world.rng.choice(world.views)

    def expect(oracle):
        shown = view.fields or view.table.columns
        rows = [{name: row[name] for name in shown} for row in oracle.access.view_rows(view)]
        oracle.note_read(view.table)
        return Outcome(by_content(rows), has_effect=bool(rows))

    template = f"SELECT record FROM view_records({_slug(parts, view)})"
    return Statement("view_records", template, expect, parts.slots, lambda rows: by_content(json_rows(rows)))


GENERATORS = {view_rows: 6, view_records: 4}
