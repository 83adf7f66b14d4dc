import psycopg
from sqlalchemy import Connection, FetchedValue, create_engine, event, func, select, text, update
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, SessionTransaction, mapped_column

engine = create_engine("postgresql+psycopg://")


class Base(DeclarativeBase):
    pass


class Ticket(Base):
    __tablename__ = "tickets"

    id: Mapped[int] = mapped_column(primary_key=True)
    # Left out of an INSERT, so that it gets the caller's tenant.
    tenant: Mapped[str] = mapped_column(server_default=FetchedValue())
    author: Mapped[str]
    title: Mapped[str]
    status: Mapped[str] = mapped_column(default="open")
    priority: Mapped[int] = mapped_column(default=0)


def session_for(user: str, tenant: str, roles: list[str]) -> Session:
    """A session that sets the identity at the start of each of its transactions."""
    session = Session(engine)

    @event.listens_for(session, "after_begin")
    def set_identity(_session: Session, _transaction: SessionTransaction, connection: Connection) -> None:
        identity = {"user": user, "tenant": tenant, "roles": roles}
        connection.execute(text("SELECT act_as(:user, :tenant, :roles)"), identity)

    return session


def sqlstate(error: DBAPIError) -> str | None:
    return error.orig.sqlstate if isinstance(error.orig, psycopg.Error) else None


def main() -> None:
    with session_for("alice", "acme", ["agent"]) as session:
        printer = Ticket(author="alice", title="Printer")
        session.add_all([printer, Ticket(author="alice", title="Laptop")])
        session.commit()
        print("alice filed tickets in:", printer.tenant)
        printer.status = "closed"
        session.commit()

    with session_for("bob", "acme", ["agent"]) as session, session.begin():
        session.add(Ticket(author="bob", title="VPN"))
        closed = session.scalars(update(Ticket).values(status="closed").returning(Ticket.id)).all()
        print("bob closed:", len(closed))

    with session_for("alice", "acme", ["agent"]) as session:
        tickets = session.scalars(select(Ticket).order_by(Ticket.id))
        print("alice sees:", ", ".join(f"{ticket.title} ({ticket.status})" for ticket in tickets))

        rows = text("SELECT * FROM view_rows(NULL::tickets, :slug)").bindparams(slug="my-open-tickets")
        print("view_rows:", *(ticket.title for ticket in session.scalars(select(Ticket).from_statement(rows))))

        records = func.view_records("my-open-tickets").table_valued("record")
        print("view_records:", *(record["title"] for record in session.scalars(select(records.c.record))))

        try:
            session.add(Ticket(author="bob", title="Forged"))
            session.commit()
        except DBAPIError as error:
            print("forged ticket:", sqlstate(error))

    with Session(engine) as session:
        try:
            session.scalars(select(Ticket))
        except DBAPIError as error:
            print("no identity:", sqlstate(error))


if __name__ == "__main__":
    main()
