"""Runs the SQL blocks of a Markdown page, and checks the results that it promises (see docs/development.md)."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import psycopg

BLOCK = re.compile(r"^ *```sql *\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
TOKEN = re.compile(
    r"""-->(?P<promise>[^\n]*) | (?P<blank>\s+ | --[^\n]* | /\*.*?\*/)
      | [Ee]'(?:[^'\\]|\\.|'')*' | '[^']*' | "[^"]*" | (?P<tag>\$\w*\$).*?(?P=tag) | \w+ | .""",
    re.VERBOSE | re.DOTALL,
)
JSON_TYPES = {psycopg.postgres.types[name].oid for name in ("json", "jsonb")}
# Wrapped in a tuple, 1 is not equal to true.
DECODER = json.JSONDecoder(parse_int=lambda text: (Decimal(text),), parse_float=lambda text: (Decimal(text),))


class PageError(Exception):
    pass


@dataclass
class Statement:
    line: int
    sql: str
    promise: str | None = None


@dataclass(frozen=True)
class Piece:
    """A cell of a result, or the separator between two."""

    text: str
    is_json: bool = False


def statements(page: str) -> Iterator[Statement]:
    for block in BLOCK.finditer(page):
        found: list[Statement] = []
        start = None
        for token in TOKEN.finditer(page, *block.span(1)):
            if token["promise"] is not None:
                if start is not None or not found or found[-1].promise is not None:
                    raise PageError(f"line {_line(page, token.start())}: --> must follow a statement's semicolon")
                found[-1].promise = token["promise"].strip()
            elif token["blank"] is None:
                start = token.start() if start is None else start
                if token[0] == ";":
                    found.append(Statement(_line(page, start), page[start : token.end()]))
                    start = None
        if start is not None:
            raise PageError(f"line {_line(page, start)}: the statement has no semicolon")
        yield from found


def run_page(connection: psycopg.Connection[Any], page: str) -> int:
    """Returns how many promised results it checked. Raises PageError at the first statement that goes wrong."""
    checked = 0
    for statement in statements(page):
        where = f"line {statement.line}: {statement.sql}\n"
        try:
            result = _pieces(connection.execute(statement.sql.encode()))
        except psycopg.Error as error:
            if statement.promise != f"error {error.sqlstate}":
                raise PageError(f"{where}fails with {error.sqlstate}: {error}") from None
        else:
            if statement.promise is not None and not _matches(result, statement.promise):
                raise PageError(f"{where}gives {''.join(piece.text for piece in result)}\n  not {statement.promise}")
        checked += statement.promise is not None
    return checked


def _line(page: str, offset: int) -> int:
    return page.count("\n", 0, offset) + 1


def _pieces(cursor: psycopg.Cursor[Any]) -> list[Piece]:
    result = cursor.pgresult
    if result is None or result.ntuples == 0:
        return [Piece("none")]
    pieces = []
    for row in range(result.ntuples):
        for column in range(result.nfields):
            value = result.get_value(row, column)
            pieces.append(Piece("|" if column else ","))
            pieces.append(Piece("null" if value is None else value.decode(), result.ftype(column) in JSON_TYPES))
    return pieces[1:]


def _matches(result: list[Piece], promise: str) -> bool:
    rest = promise
    for piece in result:
        if piece.is_json:
            try:
                value, end = DECODER.raw_decode(rest)
            except json.JSONDecodeError:
                return False
            if value != DECODER.decode(piece.text):
                return False
            rest = rest[end:]
        elif rest.startswith(piece.text):
            rest = rest[len(piece.text) :]
        else:
            return False
    return not rest
