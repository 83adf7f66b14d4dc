// Rename a column that the rules use, and fill a new one for every tenant.
import { type Kysely, sql } from "kysely";

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema.alterTable("tickets").renameColumn("reporter", "author").execute();
  await db.schema
    .alterTable("tickets")
    .addColumn("priority", "integer", (column) => column.notNull().defaultTo(0))
    .execute();
  await sql`UPDATE tickets SET priority = 1 WHERE status = 'open'`.execute(db);
}

export async function down(db: Kysely<unknown>): Promise<void> {
  await db.schema.alterTable("tickets").dropColumn("priority").execute();
  await db.schema.alterTable("tickets").renameColumn("author", "reporter").execute();
}
