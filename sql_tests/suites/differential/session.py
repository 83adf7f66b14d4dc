"""A connection that sends several statements in one round trip, and returns their results as text."""

from dataclasses import dataclass

from psycopg import pq


@dataclass
class Result:
    rows: list[tuple]
    count: int | None


class ServerError(Exception):
    def __init__(self, sqlstate, message):
        super().__init__(f"{sqlstate} {message}")
        self.sqlstate = sqlstate


class Session:
    def __init__(self, connection):
        self._connection = connection

    def run(self, *statements):
        """One Result for each statement. After an error, no transaction is left open."""
        link = self._connection.pgconn
        link.send_query(";\n".join(statements).encode())
        results, error = [], None
        while (result := link.get_result()) is not None:
            if result.status == pq.ExecStatus.FATAL_ERROR:
                sqlstate = result.error_field(pq.DiagnosticField.SQLSTATE) or b"?"
                error = error or ServerError(sqlstate.decode(), result.get_error_message())
            else:
                results.append(Result(_rows(result), result.command_tuples))
        if error:
            if link.transaction_status == pq.TransactionStatus.INERROR:
                link.exec_(b"ROLLBACK")
            raise error
        return results

    def rows(self, statement):
        return self.run(statement)[0].rows


def _rows(result):
    cell, columns = result.get_value, range(result.nfields)
    return [
        tuple(None if (value := cell(row, column)) is None else value.decode() for column in columns)
        for row in range(result.ntuples)
    ]
