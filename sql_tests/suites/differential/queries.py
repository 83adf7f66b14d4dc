"""Random query objects: what they ask for, and their JSON."""

from __future__ import annotations

from dataclasses import dataclass, field

from . import values
from .filters import FilterMaker
from .schema import Relation
from .values import chance, some_of

SEARCH_WORDS = ("a", "LI", "%", "_", "\\", "'", "é", "role", "o")
SEARCH_NUMBERS = ("2", "0", "0.1", str(2**53 + 1))


@dataclass
class SortKey:
    path: list[Relation]
    column: str
    descends: bool


@dataclass
class Query:
    """A whole query, or what `fields` and `deep` ask of one relation. `columns` is None for `*`."""

    columns: list[str] | None = None
    # From the name that a relation is asked for by, to the relation and its query; without one, the children's keys.
    nested: dict[str, tuple[Relation, Query | None]] = field(default_factory=dict)
    filter: object = None
    search: str | None = None
    sort: list[SortKey] = field(default_factory=list)
    limit: int | None = None
    offset: int | None = None
    page: int | None = None
    meta: list[str] = field(default_factory=list)
    resolve: bool = False
    # From a function to columns, or to "*".
    aggregate: dict = field(default_factory=dict)
    group_by: list[str] = field(default_factory=list)


class QueryMaker:
    """With `only`, a query names no other columns and no relations."""

    def __init__(self, world, table, only=None):
        self.rng = world.rng
        self.table = table
        self.only = only
        self.names = only or list(table.columns)
        self.query = Query()

    def _relations(self, table):
        return [] if self.only else [each for each in table.relations if each.target.is_entity]

    def _filter(self, table):
        return FilterMaker(self.rng, for_rules=False).tree(table, depth=self.rng.randint(0, 2), columns=self.only)

    def with_filter(self, share=0.6):
        if chance(self.rng, share):
            self.query.filter = self._filter(self.table)
        return self

    def with_search(self):
        if chance(self.rng, 0.15):
            self.query.search = self.rng.choice(SEARCH_WORDS + (() if self.only else SEARCH_NUMBERS))
        return self

    def with_fields(self, depth=2):
        if chance(self.rng, 0.7):
            self._choose_fields(self.query, self.table, self.names, depth)
        elif depth and not self.only and chance(self.rng, 0.3):
            self.query.resolve = True
        return self

    def _choose_fields(self, query, table, names, depth):
        rng = self.rng
        query.columns = some_of(rng, names, 1, 4) if chance(rng, 0.75) else None
        for relation in some_of(rng, self._relations(table), 0, depth):
            name = rng.choice(relation.names)
            inner = None if relation.to_many and chance(rng, 0.2) else Query()
            query.nested[name] = (relation, inner)
            if query.columns and name in query.columns:
                query.columns.remove(name)
            if inner:
                self._choose_fields(inner, relation.target, relation.target.columns, depth - 1)
                if chance(rng, 0.2):
                    inner.filter = self._filter(relation.target)
                if relation.to_many and chance(rng, 0.4):
                    inner.sort = self._sort(relation.target, list(relation.target.columns))
                    inner.limit, inner.offset = rng.choice([None, 1, 2]), rng.choice([None, None, 1])

    def _sort(self, table, names):
        keys = []
        for name in some_of(self.rng, names, 0, 2):
            path, target, column = [], table, name
            while chance(self.rng, 0.25) and (parents := [one for one in self._relations(target) if not one.to_many]):
                if len(path) == 2:
                    break
                path.append(self.rng.choice(parents))
                target = path[-1].target
                column = self.rng.choice(list(target.columns))
            keys.append(SortKey(path, column, chance(self.rng, 0.5)))
        return keys

    def with_sort(self):
        self.query.sort = self._sort(self.table, self.names)
        return self

    def with_paging(self):
        rng, query = self.rng, self.query
        query.limit = rng.choice([None, None, None, -1, 1, 2, 3, 5])
        if chance(rng, 0.2):
            query.offset = rng.randint(0, 2)
        if query.limit != -1 and chance(rng, 0.15):
            query.page = rng.randint(1, 2)
        return self

    def with_meta(self):
        if chance(self.rng, 0.4):
            self.query.meta = some_of(self.rng, ["total_count", "filter_count"], 1, 2)
        return self

    def with_aggregates(self):
        rng, query = self.rng, self.query
        types = {name: self.table.columns[name].type for name in self.names}
        numbers = [name for name in types if types[name] in values.NUMBERS]
        ordered = [name for name in types if types[name] is not values.BOOLEAN]
        choices = {
            "count": types,
            "countDistinct": types,
            "sum": numbers,
            "avg": numbers,
            "min": ordered,
            "max": ordered,
        }
        for function in some_of(rng, choices, 0, 3):
            if columns := some_of(rng, choices[function], 1, 2):
                query.aggregate[function] = columns
        query.group_by = some_of(rng, types, 0, 2)
        if chance(rng, 0.4) or not (query.aggregate or query.group_by):
            query.aggregate["count"] = "*"
        query.sort = [SortKey([], name, chance(rng, 0.5)) for name in query.group_by]
        return self


def spell(world, query):
    rng = world.rng
    spelled = {
        key: getattr(query, key) for key in ("search", "limit", "offset", "page", "meta", "resolve", "aggregate")
    }
    spelled["groupBy"] = query.group_by
    spelled["filter"] = query.filter and world.speller.any_form(query.filter)
    spelled["sort"] = _spell_sort(rng, query.sort)
    if query.columns is not None or query.nested:
        paths = list(_paths(query))
        spelled["fields"] = rng.choice([paths, ",".join(paths)])
    spelled["deep"] = _spell_deep(world, query)
    return {key: value for key, value in spelled.items() if value}


def _paths(query):
    yield from ["*"] if query.columns is None else query.columns
    for name, (_, inner) in query.nested.items():
        yield from (f"{name}.{path}" for path in _paths(inner)) if inner else [name]


def _spell_sort(rng, keys):
    fields = [(".".join([*(rng.choice(hop.names) for hop in key.path), key.column]), key.descends) for key in keys]
    signed = ["-" * descends + name for name, descends in fields]
    return rng.choice(
        [
            signed,
            ",".join(signed),
            [f"{name}:{'desc' if descends else 'asc'}" for name, descends in fields],
            [{"field": name, "order": "desc" if descends else "asc"} for name, descends in fields],
        ]
    )


def _spell_deep(world, query):
    deep = {}
    for name, (_, inner) in query.nested.items():
        if inner:
            options = {
                "_filter": inner.filter and world.speller.any_form(inner.filter),
                "_sort": _spell_sort(world.rng, inner.sort),
                "_limit": inner.limit,
                "_offset": inner.offset,
                **_spell_deep(world, inner),
            }
            deep[name] = {key: value for key, value in options.items() if value}
    return {name: options for name, options in deep.items() if options}
