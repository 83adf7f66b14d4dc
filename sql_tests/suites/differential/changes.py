"""Decides a write row by row, and works out what the tables hold afterwards.

Rules see the tables as they were when the statement began.
"""

from .access import DENIED, DUPLICATE, Refused, Undefined
from .statement import Outcome


class Changes:
    def __init__(self, oracle, table):
        self.access = oracle.access
        self.tables = oracle.world.tables
        self.table = table
        self.before = {table.key_of(row): row for row in table.rows}
        # Pairs of the old row and the new one; an insert has no old row and a delete no new one.
        self.pairs = []
        self.faults = set()

    def require(self, action, assigned=()):
        """Whatever the rows are, some permission must list all the assigned columns."""
        if not any(each.lists(assigned) for each in self.access.permissions(self.table, action)):
            raise Refused(DENIED)

    def propose(self, given):
        """The row that an insert of these cells makes, which must pass even if it then meets a conflict."""
        table, caller = self.table, self.access.caller
        row = {name: column.default for name, column in table.columns.items()}
        if table.has_tenant:
            row["tenant"] = caller.tenant_as(table.columns["tenant"].type)
        if table.has_owner:
            row["owner"] = caller.user
        row.update(given)
        self._check(self.access.permissions(table, "create"), given, row)
        return row

    def insert(self, row):
        if self.table.key_of(row) in self.before:
            self.faults.add(DUPLICATE)
        self.pairs.append((None, row))

    def reaches(self, action, key):
        return bool(self.access.matching(self.table, action, self.before[key]))

    def update(self, key, assigned):
        old = self.before[key]
        new = {**old, **assigned}
        self._check(self.access.matching(self.table, "update", old), assigned, new)
        self.pairs.append((old, new))

    def delete(self, key):
        if not self.reaches("delete", key):
            self.faults.add(DENIED)
        self.pairs.append((self.before[key], None))

    def _check(self, permissions, assigned, row):
        passes = (
            each.lists(assigned) and self.access.rules.matches(each.check or each.filter, row) for each in permissions
        )
        if not self.access.in_scope(self.table, row) or not any(passes):
            self.faults.add(DENIED)

    def returning(self, columns):
        """The masked cells of each written row, which must be readable."""
        self.access.permissions(self.table, "read")
        rows = [self.access.masked(self.table, new or old) for old, new in self.pairs]
        if None in rows:
            self.faults.add(DENIED)
        return [{name: row[name] for name in columns} for row in rows if row]

    def outcome(self, rows, watched, count=None):
        if self.faults:
            raise Refused(*self.faults)
        stored = self.stored()
        return Outcome(rows, count, {table.name: stored[table] for table in watched}, has_effect=bool(self.pairs))

    def stored(self):
        table = self.table
        stored = {each: {each.key_of(row): row for row in each.rows} for each in self.tables}
        moved = {}
        for old, new in self.pairs:
            if old:
                del stored[table][table.key_of(old)]
                if not new or table.key_of(new) != table.key_of(old):
                    moved[table.key_of(old)] = new and table.key_of(new)
        stored[table].update({table.key_of(new): new for _, new in self.pairs if new})
        self._cascade(stored, table, moved)
        self._require_defined_cascade(stored)
        return stored

    def _require_defined_cascade(self, stored):
        """PostgreSQL checks all the keys of a row that it sets to NULL twice, perhaps before a third one's cascade."""
        for child in self.tables:
            for row in child.rows:
                references = [(key, tuple(row[name] for name in key.columns)) for key in child.foreign_keys]
                lost = [key for key, value in references if None not in value and value not in stored[key.parent]]
                if len(lost) > 2 and sum(key.on_delete == "SET NULL" for key in lost) >= 2:
                    raise Undefined

    def _cascade(self, stored, parent, moved):
        """Follows the foreign keys, whatever the caller may see. `moved` maps a key to its new value or to None."""
        references = [(child, key) for child in self.tables for key in child.foreign_keys if key.parent is parent]
        for child, key in references if moved else ():
            deleted = {}
            for own_key, row in list(stored[child].items()):
                if (reference := tuple(row[name] for name in key.columns)) not in moved:
                    continue
                if not moved[reference] and any(new and new["id"] == row["id"] for _, new in self.pairs):
                    # Whether the key's check or the cascade comes first depends on the order of rows.
                    raise Undefined
                if moved[reference] or key.on_delete == "SET NULL":
                    cells = moved[reference] or [None] * len(key.columns)
                    stored[child][own_key] = {**row, **dict(zip(key.columns, cells, strict=True))}
                else:
                    deleted[own_key] = None
                    del stored[child][own_key]
            self._cascade(stored, child, deleted)
