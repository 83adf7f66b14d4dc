"""Spells a filter tree in each of the six forms, choosing at random among the spellings of a form.

A part that a form cannot say (an expression has no `contains`, an object cannot compare two columns) is nested in a
form that can.
"""

from datetime import datetime, timedelta, timezone
from decimal import Decimal

from . import values
from .filters import Hop, Junction, Not, Test, Variable
from .schema import Column
from .values import Stage, chance

FORMS = ("expression", "conditions", "dollar", "underscore", "tagged", "list")
SYMBOLS = {"eq": ("==", "="), "ne": ("!=", "<>"), "lt": ("<",), "lte": ("<=",), "gt": (">",), "gte": (">=",)}
MIRRORED = {"eq": "eq", "ne": "ne", "lt": "gt", "lte": "gte", "gt": "lt", "gte": "lte"}
KEYWORDS = {"and": ("and", "AND", "&&"), "or": ("or", "Or", "||"), "not": ("not ", "NOT ", "!")}
SYNONYMS = {"ne": "neq", "starts_with": "startswith", "ends_with": "endswith"}
VARIABLES = {
    "user": ("$currentUser", "$CURRENT_USER", "$user.id"),
    "tenant": ("$currentTenant",),
    "roles": ("$CURRENT_ROLES",),
}


def conjuncts(tree):
    return tree.parts if isinstance(tree, Junction) and tree.operator == "and" else (tree,)


def has_expression(tree, behind=None):
    """Whether an expression can say all of the tree. `behind` is "one" or "many" after such a hop."""
    if isinstance(tree, Hop):
        return tree.inner is not None and has_expression(
            tree.inner, "many" if tree.relation.to_many else behind or "one"
        )
    if isinstance(tree, Test):
        has_no_path = tree.date_part or isinstance(tree.subject, Variable)
        if (behind and has_no_path) or (behind == "many" and not _is_plain(tree)):
            return False
        return tree.operator in (*SYMBOLS, "in", "nin", "null", "nnull")
    # Two dotted paths into a to-many relation need not mean the same child.
    parts = tree.parts if isinstance(tree, Junction) else (tree.inner,)
    return behind != "many" and all(has_expression(part, behind) for part in parts)


def _is_plain(test):
    return isinstance(test.subject, Column) and not isinstance(test.operand, Column)


class Speller:
    def __init__(self, rng, forms=FORMS, *, mix=0.2):
        self.rng = rng
        self.forms = forms
        self.mix = mix

    def any_form(self, tree):
        return self.spell(tree, self.rng.choice(self.forms))

    def spell(self, tree, form):
        if form == "expression" and has_expression(tree):
            return self.expression(tree)
        if form == "conditions" and has_expression(tree):
            return {"validate": [{"condition": self.expression(part)} for part in conjuncts(tree)]}
        if form == "list":
            return [self._nested(part, "tagged") for part in conjuncts(tree)]
        if isinstance(tree, Test) and not _is_plain(tree):
            return self.expression(tree)
        return self._tagged(tree) if form == "tagged" else self._object(tree, form)

    def _nested(self, tree, form):
        return self.any_form(tree) if chance(self.rng, self.mix) else self.spell(tree, form)

    def _tagged(self, tree):
        if isinstance(tree, Junction):
            return {"op": tree.operator, "filters": [self._nested(part, "tagged") for part in tree.parts]}
        if isinstance(tree, Not):
            return {"op": "not", "filter": self._nested(tree.inner, "tagged")}
        if not (dotted := self._dotted(tree)):
            return self._object(tree, "tagged")
        field, test = dotted
        key = "values" if test.operator in ("in", "nin") and isinstance(test.operand, tuple) else "value"
        return {"op": self._operator(test), "field": field, key: self._json(test.operand)}

    def _object(self, tree, form):
        prefix = "$" if form == "dollar" else "_"
        if isinstance(tree, Junction):
            parts = [self._nested(part, form) for part in tree.parts]
            if tree.operator == "and" and all(isinstance(part, dict) for part in parts) and chance(self.rng, 0.5):
                merged = {key: value for part in parts for key, value in part.items()}
                if len(merged) == sum(map(len, parts)) and not {"op", "validate"} & set(merged):
                    return merged
            return {prefix + tree.operator: parts}
        if isinstance(tree, Not):
            if isinstance(tree.inner, Hop) and tree.inner.relation.to_many and chance(self.rng, 0.6):
                return self._hop(tree.inner, form, prefix, "none")
            return {prefix + "not": self._nested(tree.inner, form)}
        if (dotted := self._dotted(tree)) and (isinstance(tree, Test) or chance(self.rng, 0.3)):
            field, test = dotted
            if test.operator == "eq" and chance(self.rng, 0.4):
                return {field: self._json(test.operand)}
            if test.operator in ("null", "nnull") and test.operand and chance(self.rng, 0.4):
                return {field: {prefix + ("eq" if test.operator == "null" else "ne"): None}}
            return {field: {prefix + self._operator(test): self._json(test.operand)}}
        return self._hop(tree, form, prefix, "some")

    def _hop(self, hop, form, prefix, quantifier):
        name = self.rng.choice(hop.relation.names)
        if hop.inner is None:
            by_null = {prefix + ("nnull" if quantifier == "some" else "null"): True}
            return {name: self.rng.choice([{prefix + quantifier: {}}, by_null])}
        inner = self._nested(hop.inner, form)
        if hop.relation.to_many and (quantifier == "none" or chance(self.rng, 0.6)):
            return {name: {prefix + quantifier: inner}}
        is_object = isinstance(inner, dict) and not {"op", "validate"} & set(inner)
        return {name: inner if is_object else {prefix + "and": [inner]}}

    def _dotted(self, tree):
        """A test at the end of a chain of hops, with its field's dotted name."""
        path = []
        while isinstance(tree, Hop):
            path.append(self.rng.choice(tree.relation.names))
            tree = tree.inner
        if not isinstance(tree, Test) or not _is_plain(tree) or (path and tree.date_part):
            return None
        name = ".".join([*path, tree.subject.name])
        return f"{tree.date_part}({name})" if tree.date_part else name, tree

    def _operator(self, test):
        return SYNONYMS.get(test.operator, test.operator) if chance(self.rng, 0.3) else test.operator

    def _json(self, operand):
        rng = self.rng
        if isinstance(operand, tuple):
            return [self._json(item) for item in operand]
        if isinstance(operand, Variable):
            return self._variable(operand)
        if isinstance(operand, datetime):
            return rng.choice([operand, operand.replace(tzinfo=None), operand.astimezone(timezone(timedelta(hours=9)))])
        return {"$literal": operand} if isinstance(operand, str) and chance(rng, 0.05) else operand

    def _variable(self, variable):
        if variable.kind == "claim":
            return f"$user.{variable.detail}"
        if variable.kind == "now":
            return f"$NOW({variable.detail} days)" if variable.detail else self.rng.choice(["$NOW", "$now"])
        return self.rng.choice(VARIABLES[variable.kind])

    def expression(self, tree, path=""):
        rng = self.rng
        if isinstance(tree, Hop):
            return self.expression(tree.inner, f"{path}{rng.choice(tree.relation.names)}.")
        if isinstance(tree, Not):
            return f"{rng.choice(KEYWORDS['not'])}({self.expression(tree.inner, path)})"
        if isinstance(tree, Junction):
            parts = []
            for part in tree.parts:
                is_bare = (tree.operator == "or" or isinstance(part, Test | Not)) and chance(rng, 0.7)
                parts.append(("{}" if is_bare else "({})").format(self.expression(part, path)))
            return f" {rng.choice(KEYWORDS[tree.operator])} ".join(parts)

        subject = self._term(tree.subject, path)
        subject = f"{tree.date_part}({subject})" if tree.date_part else subject
        if tree.operator in ("null", "nnull"):
            is_null = (tree.operator == "null") == tree.operand
            return f"{subject} {rng.choice(['is null', '== null'] if is_null else ['is not null', '!= null'])}"
        operand = self._term(tree.operand, path)
        if tree.operator in ("in", "nin"):
            return f"{subject} {'in' if tree.operator == 'in' else 'not in'} {operand}"
        if chance(rng, 0.2):
            return f"{operand} {rng.choice(SYMBOLS[MIRRORED[tree.operator]])} {subject}"
        return f"{subject} {rng.choice(SYMBOLS[tree.operator])} {operand}"

    def _term(self, term, path):
        if isinstance(term, Column):
            return path + term.sql
        if isinstance(term, Variable):
            return self._variable(term)
        if isinstance(term, tuple):
            return self.rng.choice(["({})", "[{}]"]).format(", ".join(self._term(item, path) for item in term))
        is_bare = isinstance(term, int | Decimal) and not isinstance(term, Stage)
        return values.as_text(term) if is_bare else values.literal(term)
