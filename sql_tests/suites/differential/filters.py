"""Filter trees, and random ones."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal

from . import values
from .schema import Column, Relation
from .values import chance, some_of, weighted

COMPARISONS = ("eq", "ne", "lt", "lte", "gt", "gte")
TEXT_OPERATORS = tuple(
    prefix + stem for prefix in ("", "n", "i", "ni") for stem in ("contains", "starts_with", "ends_with")
)
DATE_PARTS = {"year": (1999, 2020, 2021), "month": (1, 2, 3, 12), "day": (1, 29, 31), "hour": (0, 2, 23)}
# For each type, the claim that holds one value and the claim that holds a list.
CLAIMS = {
    values.INTEGER: ("level", "levels"),
    values.BIGINT: ("org.serial", "org.serials"),
    values.NUMERIC: ("budget", "budgets"),
    values.TEXT: ("org.lead", "friends"),
    values.BOOLEAN: ("verified", "answers"),
    values.STAGE: ("stage", "stages"),
    values.DATE: ("since", "holidays"),
    values.TIMESTAMPTZ: ("login", "logins"),
}


@dataclass(frozen=True)
class Variable:
    """`kind` is user, tenant, roles, claim (`detail` is its path) or now (`detail` is a shift in days)."""

    kind: str
    detail: object = None


@dataclass(frozen=True, eq=False)
class Test:
    """The subject is a column or a variable. The operand is either, or a value, or a tuple of values and variables."""

    subject: Column | Variable
    operator: str
    operand: object
    date_part: str | None = None


@dataclass(frozen=True, eq=False)
class Junction:
    operator: str
    parts: tuple


@dataclass(frozen=True, eq=False)
class Not:
    inner: object


@dataclass(frozen=True, eq=False)
class Hop:
    """The inner filter holds for the parent, or for some child. Without an inner filter: there is a child."""

    relation: Relation
    inner: object


def nodes(tree):
    if tree is not None:
        yield tree
        for child in tree.parts if isinstance(tree, Junction) else () if isinstance(tree, Test) else (tree.inner,):
            yield from nodes(child)


def variables(tree):
    for test in nodes(tree):
        if isinstance(test, Test):
            terms = (test.subject, *(test.operand if isinstance(test.operand, tuple) else (test.operand,)))
            yield from (term for term in terms if isinstance(term, Variable))


def hops_into_tenants(tree):
    return any(isinstance(node, Hop) and node.relation.target.has_tenant for node in nodes(tree))


class FilterMaker:
    """Makes rules, which may go anywhere, or a caller's own filters, which stay among the entities."""

    def __init__(self, rng, *, for_rules):
        self.rng = rng
        self.for_rules = for_rules

    def tree(self, table, depth=2, hops=3, columns=None):
        """With `columns`, the tree names only those and follows no relation."""
        rng = self.rng
        relations = [each for each in table.relations if not columns and (self.for_rules or each.target.is_entity)]
        shape = weighted(rng, {"test": 5, "and": depth, "or": depth * 1.5, "not": depth * 0.7, "hop": min(hops, 2)})
        if shape in ("and", "or"):
            return Junction(shape, tuple(self.tree(table, depth - 1, hops, columns) for _ in range(rng.randint(2, 3))))
        if shape == "not":
            return Not(self.tree(table, depth - 1, hops, columns))
        if shape == "hop" and relations:
            relation = rng.choice(relations)
            is_bare = relation.to_many and chance(rng, 0.15)
            hop = Hop(relation, None if is_bare else self.tree(relation.target, min(depth, 1), hops - 1))
            return Not(hop) if chance(rng, 0.25) else hop
        return self._test([table.columns[name] for name in columns or table.columns])

    def _test(self, columns):
        rng = self.rng
        column = rng.choice(columns)
        if chance(rng, 0.04):
            type_ = rng.choice([values.INTEGER, values.TEXT, values.BOOLEAN])
            operator = rng.choice(["eq", "ne", "null", "nnull"])
            operand = True if "null" in operator else rng.choice(type_.values)
            return Test(Variable("claim", CLAIMS[type_][0]), operator, operand)
        if column.type in (values.DATE, values.TIMESTAMPTZ) and chance(rng, 0.3):
            part = rng.choice(list(DATE_PARTS)[: 3 if column.type is values.DATE else 4])
            return Test(column, rng.choice(COMPARISONS), rng.choice(DATE_PARTS[part]), part)

        is_text, is_ordered = column.type is values.TEXT, column.type is not values.BOOLEAN
        family = weighted(
            rng, {"compare": 6, "list": 3, "range": is_ordered, "null": 1.5, "text": 4 * is_text, "columns": 0.6}
        )
        comparison = rng.choice(COMPARISONS if is_ordered else COMPARISONS[:2])
        if family == "compare":
            return Test(column, comparison, self._operand(column))
        if family == "columns":
            return Test(column, comparison, rng.choice([other for other in columns if other.type is column.type]))
        if family == "list":
            return Test(column, rng.choice(["in", "nin"]), self._list(column))
        if family == "range":
            ends = sorted(rng.choices(column.pool, k=2))
            if chance(rng, 0.2):
                ends[rng.randrange(2)] = self._variable(column)
            return Test(column, rng.choice(["between", "nbetween"]), tuple(ends))
        if family == "null":
            return Test(column, rng.choice(["null", "nnull", "empty", "nempty"]), chance(rng, 0.7))
        operand = self._variable(column) if chance(rng, 0.15) else rng.choice(values.FRAGMENTS)
        return Test(column, rng.choice(TEXT_OPERATORS), operand)

    def _operand(self, column):
        if chance(self.rng, 0.6 if column.name == "author" else 0.25):
            return self._variable(column)
        value = self.rng.choice(column.pool)
        is_whole = column.type in (values.INTEGER, values.BIGINT)
        return value + Decimal("0.5") if is_whole and chance(self.rng, 0.1) else value

    def _list(self, column):
        if chance(self.rng, 0.25):
            if self.for_rules and column.type is values.TEXT and chance(self.rng, 0.3):
                return Variable("roles")
            return Variable("claim", CLAIMS[column.type][1])
        items = some_of(self.rng, column.pool, 0, 4)
        return (*items, self._operand(column)) if chance(self.rng, 0.4) else tuple(items)

    def _variable(self, column):
        rng = self.rng
        if column.type is values.TEXT and chance(rng, 0.7):
            return Variable("tenant" if column.name == "tenant" else "user")
        if column.type is values.INTEGER and chance(rng, 0.2):
            return Variable("tenant")
        if column.type in (values.DATE, values.TIMESTAMPTZ) and chance(rng, 0.5):
            return Variable("now", rng.choice([0, -7, -40000, 40000]))
        return Variable("claim", CLAIMS[column.type][0])
