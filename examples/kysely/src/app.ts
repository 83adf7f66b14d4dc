import { type Selectable, sql } from "kysely";
import pg from "pg";
import { actingAs, db, type Identity, type TicketTable } from "./database.js";

type Ticket = Selectable<TicketTable>;

const alice: Identity = { user: "alice", tenant: "acme", roles: ["agent"] };
const bob: Identity = { ...alice, user: "bob" };

function sqlstate(error: unknown): string | undefined {
  if (error instanceof pg.DatabaseError) return error.code;
  throw error;
}

await actingAs(alice, async (trx) => {
  const [printer] = await trx
    .insertInto("tickets")
    .values(["Printer", "Laptop"].map((title) => ({ author: "alice", title })))
    .returningAll()
    .execute();
  console.log("alice filed tickets in:", printer.tenant);
  await trx.updateTable("tickets").set({ status: "closed" }).where("id", "=", printer.id).execute();
});

await actingAs(bob, async (trx) => {
  await trx.insertInto("tickets").values({ author: "bob", title: "VPN" }).execute();
  const closed = await trx.updateTable("tickets").set({ status: "closed" }).executeTakeFirstOrThrow();
  console.log(`bob closed: ${closed.numUpdatedRows}`);
});

await actingAs(alice, async (trx) => {
  const tickets = await trx.selectFrom("tickets").selectAll().orderBy("id").execute();
  console.log("alice sees:", tickets.map((ticket) => `${ticket.title} (${ticket.status})`).join(", "));

  const view = sql<Ticket>`view_rows(NULL::tickets, 'my-open-tickets')`.as("open");
  const rows = await trx.selectFrom(view).select("open.title").where("open.priority", "<", 5).execute();
  console.log("view_rows:", ...rows.map((row) => row.title));

  const records = await sql<{ record: Ticket }>`SELECT * FROM view_records(${"my-open-tickets"})`.execute(trx);
  console.log("view_records:", ...records.rows.map((row) => row.record.title));
});

const forged = actingAs(alice, (trx) => trx.insertInto("tickets").values({ author: "bob", title: "Forged" }).execute());
console.log("forged ticket:", await forged.catch(sqlstate));
console.log("no identity:", await db.selectFrom("tickets").selectAll().execute().catch(sqlstate));

await db.destroy();
