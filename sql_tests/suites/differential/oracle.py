"""Runs a statement's SQL on plain tables that hold what the evaluator lets each caller see."""

import contextlib

from .access import Refused, Undefined
from .statement import SOURCE, fill
from .values import identifier, literal
from .world import row_sql

EVERYTHING = -1


def copy_sql(world):
    yield "CREATE SCHEMA copy"
    for table in world.public_tables:
        rows = [f"({EVERYTHING}, true, {row_sql(table, row)})" for row in table.rows]
        stored = {table.key_of(row): row for row in table.rows}
        for viewer, access in enumerate(world.accesses):
            with contextlib.suppress(Refused, Undefined):
                for row in access.rows(table):
                    is_updatable = _is_updatable(access, table, stored[table.key_of(row)])
                    rows.append(f"({viewer}, {is_updatable}, {row_sql(table, row)})")
        columns = ", ".join(f"{column.sql} {column.type.sql}" for column in table.columns.values())
        yield f"CREATE TABLE copy.{table.name} (viewer integer, is_updatable boolean, {columns})"
        yield f"INSERT INTO copy.{table.name} VALUES {', '.join(rows)}"


def _is_updatable(access, table, row):
    with contextlib.suppress(Refused, Undefined):
        return bool(access.matching(table, "update", row))
    return False


class Oracle:
    """For one run of one statement: its caller, and its values."""

    def __init__(self, world, session, access, arguments):
        self.world = world
        self.session = session
        self.access = access
        self.arguments = arguments
        self.has_masks = False

    def rows(self, template, *, updatable_only=False):
        sql = SOURCE.sub(lambda match: self._source(match[1], updatable_only), template)
        return self.session.rows(fill(sql, self.arguments))

    def _source(self, name, updatable_only):
        """NAME_low and NAME_high are partitions, and NAME_unfiltered is every row. Any other ending is the table."""
        table_name, _, ending = name.partition("_")
        table = next(each for each in self.world.tables if each.name == table_name)
        if ending == "unfiltered":
            condition = f"viewer = {EVERYTHING}"
        else:
            self.note_read(table)
            condition = f"viewer = {self.world.accesses.index(self.access)}"
        if updatable_only:
            self.access.permissions(table, "update")
            condition += " AND is_updatable"
        if ending in ("low", "high"):
            condition += f" AND id {'<' if ending == 'low' else '>='} {literal(table.partition_bound)}"
        columns = reversed(table.columns) if ending == "high" else table.columns
        return f"(SELECT {', '.join(map(identifier, columns))} FROM copy.{table.name} WHERE {condition})"

    def note_read(self, table):
        """Raises Refused unless the caller may read the table."""
        self.has_masks |= self.access.hides_cells(table)
