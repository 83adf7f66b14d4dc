"""Random INSERT, UPDATE, DELETE, ON CONFLICT and MERGE statements.

PostgreSQL works out the candidate rows and the assigned values on the caller's copy, and Changes decides.
"""

import re

from . import values
from .access import DENIED, Undefined
from .changes import Changes
from .sql_parts import Alias, SqlParts
from .statement import Statement, json_rows
from .values import chance, from_json, identifier, some_of, weighted

MENTIONS_TARGET = re.compile(r"\bt\.")


def new_rows(rng, table, count, taken=0.0):
    """Rows with the same columns and different keys, of which a share is in the table already."""
    names = [name for name in table.columns if chance(rng, 0.2 if name in ("tenant", "owner") else 0.6)]
    existing, spare = rng.sample(table.rows, count), rng.sample(table.spare_keys(), count)
    rows = []
    for old, key in zip(existing, spare, strict=True):
        # A copy of a row is likelier to pass a check than random cells are.
        model = rng.choice(table.rows)
        row = {name: model[name] for name in names}
        row.update(zip(table.key, table.key_of(old) if chance(rng, taken) else key, strict=True))
        rows.append(row)
    return rows


def assignable(rng, table):
    names = [name for name in table.columns if name not in table.key]
    return [table.columns[name] for name in some_of(rng, names, 1, 2)]


def by_content(rows):
    return sorted(rows, key=lambda row: [(value is None, value) for _, value in sorted(row.items())])


def _decode(rows):
    return by_content(json_rows(rows))


class Write:
    """The pieces that all writes share. The target's alias is t."""

    def __init__(self, world, *, may_return=True, through_view=0.0):
        self.world = world
        self.rng = rng = world.rng
        self.parts = SqlParts(world)
        self.table = table = rng.choice(world.entities)
        self.target = Alias("t", table, f"<<{table.name}{'_view' * chance(rng, through_view)}>>")
        self.returned = some_of(rng, table.columns, 1, 5) if may_return and chance(rng, 0.45) else []
        self.watched = [table]
        self.key_sql = ", ".join(map(self.target.column, table.key))

    def assignments(self, others=()):
        """From a column's name to SQL. `others` are aliases with the names of their columns."""
        assigned = {}
        for column in assignable(self.rng, self.table):
            options = {self.parts.value(column.type, (*column.pool, None)): 6, self.target.column(column.name): 1}
            if column in self.table.plain_columns:
                for other in self.table.plain_columns:
                    if other.type is column.type:
                        options[self.target.column(other.name)] = 1
                if column.type in values.NUMBERS:
                    options[f"{self.target.column(column.name)} + 1"] = 2
                options.update({alias.column(column.name): 8 for alias, names in others if column.name in names})
            assigned[column.name] = weighted(self.rng, options)
        return assigned

    def values_sql(self, rows):
        cells = ([self.parts.value(self.table.columns[name].type, (row[name],)) for name in row] for row in rows)
        return "VALUES " + ", ".join(f"({', '.join(row)})" for row in cells)

    def candidates(self, oracle, assigned, rest, *, extra="NULL"):
        """For each row that the clauses find in the copy: its key, the values assigned to it, and one more value."""
        cells = ", ".join(f"{values.quote(name)}, {sql}" for name, sql in assigned.items())
        sql = f"SELECT json_build_array(json_build_array({self.key_sql}), json_build_object({cells}), {extra}) {rest}"
        return {tuple(key): (cells, more) for key, cells, more in (from_json(text) for (text,) in oracle.rows(sql))}

    def statement(self, kind, template, decide):
        if self.returned:
            if chance(self.rng, 0.2):
                self.returned, output = list(self.table.columns), "to_json(t.*)"
            else:
                cells = ", ".join(f"{values.quote(name)}, {self.target.column(name)}" for name in self.returned)
                output = f"json_build_object({cells})"
            template += f" RETURNING {output}"

        def expect(oracle):
            changes = Changes(oracle, self.table)
            decide(oracle, changes)
            if self.returned:
                oracle.note_read(self.table)
            rows = by_content(changes.returning(self.returned)) if self.returned else []
            return changes.outcome(rows, self.watched, len(changes.pairs))

        kind += " returning" * bool(self.returned)
        return Statement(kind, template, expect, self.parts.slots, _decode, self.watched, has_count=True)

    def search(self, keyword):
        """The joined table and the condition of an UPDATE or DELETE: their SQL, and the aliases joined."""
        rng, parts = self.rng, self.parts
        conditions, joined = [], []
        parents = [each for each in self.table.relations if not each.to_many and not each.target.is_private]
        if parents and chance(rng, 0.15):
            relation = rng.choice(parents)
            joined = [parts.alias(relation.target)]
            conditions.append(parts.join_condition(self.target, joined[0], relation))
        if chance(rng, 0.3):
            column = self.table.columns["id"]
            conditions.append(f"t.id IN ({', '.join(parts.value(column.type, column.pool) for _ in range(4))})")
        elif chance(rng, 0.7):
            conditions.append(parts.condition([self.target, *joined]))
        where = f" WHERE {' AND '.join(conditions)}" if conditions else ""
        return "".join(f" {keyword} {alias}" for alias in joined) + where, joined

    def found(self, oracle, assigned, search):
        """A statement that reads none of the target's columns is not limited to the readable rows."""
        reads = self.returned or MENTIONS_TARGET.search(" ".join([search, *assigned.values()]))
        source = f"<<{self.table.name}{'' if reads else '_unfiltered'}>>"
        return self.candidates(oracle, assigned, f"FROM {source} t{re.sub('^ (FROM|USING)', ',', search)}")


def _set_sql(assigned):
    return "SET " + ", ".join(f"{identifier(name)} = {sql}" for name, sql in assigned.items())


def _names_sql(row):
    return ", ".join(map(identifier, row))


def insert(world):
    write = Write(world, through_view=0.1)
    rows = new_rows(write.rng, write.table, write.rng.choice([1, 1, 1, 2, 3]), taken=0.03)
    source = write.values_sql(rows)
    if chance(write.rng, 0.2):
        source = f"SELECT * FROM ({source}) v"

    def decide(_, changes):
        changes.require("create", rows[0])
        for row in rows:
            changes.insert(changes.propose(row))

    return write.statement("insert", f"INSERT INTO {write.target.source} AS t ({_names_sql(rows[0])}) {source}", decide)


def update(world):
    write = Write(world, through_view=0.1)
    search, joined = write.search("FROM")
    assigned = write.assignments([(alias, alias.table.columns) for alias in joined])
    # PostgreSQL may check a self-reference that is assigned, or moves between partitions, before its key cascades.
    is_moved_reference = "parent_id" in write.table.columns and write.table.partition_bound is not None
    if chance(write.rng, 0.08) and "parent_id" not in assigned and not is_moved_reference:
        # A new key cascades, and moves the row to the last partition.
        assigned["id"] = "'z' || t.id" if write.table.columns["id"].type is values.TEXT else "t.id + 1000"
        write.watched = world.tables

    def decide(oracle, changes):
        changes.require("update", assigned)
        for key, (cells, _) in write.found(oracle, assigned, search).items():
            if changes.reaches("update", key):
                changes.update(key, cells)

    return write.statement("update", f"UPDATE {write.target} {_set_sql(assigned)}{search}", decide)


def delete(world):
    write = Write(world, through_view=0.1)
    write.watched = world.tables
    search, _ = write.search("USING")

    def decide(oracle, changes):
        changes.require("delete")
        for key in write.found(oracle, {}, search):
            if changes.reaches("delete", key):
                changes.delete(key)

    return write.statement("delete", f"DELETE FROM {write.target}{search}", decide)


def upsert(world):
    write = Write(world)
    rng, table = write.rng, write.table
    rows = new_rows(rng, table, rng.choice([1, 1, 1, 2]), taken=0.6)
    source = write.values_sql(rows)
    head = f"INSERT INTO {write.target.source} AS t ({_names_sql(rows[0])}) {source} ON CONFLICT"
    conflict = f"({', '.join(table.key)})"

    def proposals(changes):
        changes.require("create", rows[0])
        for row in map(changes.propose, rows):
            if table.key_of(row) not in changes.before:
                changes.insert(row)
            elif write.returned and not changes.access.masked(table, row):
                # PostgreSQL checks a proposed row for RETURNING before it knows that the row will not be inserted.
                raise Undefined
            else:
                yield table.key_of(row)

    if chance(rng, 0.3):
        template = f"{head} {rng.choice(['', conflict])} DO NOTHING"
        return write.statement("on conflict do nothing", template, lambda _, changes: list(proposals(changes)))

    assigned = write.assignments([(Alias("excluded", table, ""), rows[0])])
    condition = write.parts.condition([write.target]) if chance(rng, 0.35) else "true"

    def decide(oracle, changes):
        changes.require("update", assigned)
        rest = f"FROM {write.target} JOIN ({source}) excluded ({_names_sql(rows[0])}) USING {conflict}"
        readable = write.candidates(oracle, assigned, rest, extra=condition)
        for key in proposals(changes):
            if key not in readable:
                changes.faults.add(DENIED)
            elif readable[key][1]:
                changes.update(key, readable[key][0])
            elif not changes.reaches("update", key):
                # Releases of PostgreSQL differ in whether the WHERE or the check of the existing row comes first.
                raise Undefined

    where = "" if condition == "true" else f" WHERE {condition}"
    return write.statement("on conflict do update", f"{head} {conflict} DO UPDATE {_set_sql(assigned)}{where}", decide)


def merge(world):
    write = Write(world, may_return=world.server_version >= 17)
    rng, table = write.rng, write.table
    write.watched = world.tables
    rows = new_rows(rng, table, rng.randint(1, 3), taken=0.7)
    source = Alias("s", table, f"({write.values_sql(rows)})")
    source_sql = f"{source} ({_names_sql(rows[0])})"
    joined = " AND ".join(f"t.{name} = s.{name}" for name in table.key)
    assigned = write.assignments([(source, rows[0])])

    actions = rng.choice(
        [["update"], ["update"], ["delete"], ["update", "delete"], ["delete", "update"], ["skip", "update"]]
    )
    conditions = [write.parts.condition([write.target]) for _ in actions]
    if chance(rng, 0.6):
        conditions[-1] = "true"
    verbs = {"update": f"UPDATE {_set_sql(assigned)}", "delete": "DELETE", "skip": "DO NOTHING"}
    template = f"MERGE INTO {write.target} USING {source_sql} ON {joined}"
    for action, condition in zip(actions, conditions, strict=True):
        template += f" WHEN MATCHED{'' if condition == 'true' else f' AND {condition}'} THEN {verbs[action]}"
    if inserts := chance(rng, 0.4):
        cells = ", ".join(map(source.column, rows[0]))
        template += f" WHEN NOT MATCHED THEN INSERT ({_names_sql(rows[0])}) VALUES ({cells})"

    def decide(oracle, changes):
        for action, columns in (("update", assigned), ("delete", ()), ("create", rows[0])):
            if action in actions or (action == "create" and inserts):
                changes.require(action, columns)
        arms = " ".join(
            f"WHEN {condition} THEN '{action}'" for action, condition in zip(actions, conditions, strict=True)
        )
        matched = write.candidates(
            oracle, assigned, f"FROM {write.target} JOIN {source_sql} ON {joined}", extra=f"CASE {arms} END"
        )
        for row in rows:
            key = table.key_of(row)
            cells, action = matched.get(key, (None, "create" if inserts else None))
            if action == "update":
                changes.update(key, cells)
            elif action == "delete":
                changes.delete(key)
            elif action == "create":
                changes.insert(changes.propose(row))

    return write.statement("merge", template, decide)


GENERATORS = {insert: 8, update: 14, delete: 6, upsert: 9, merge: 8}
