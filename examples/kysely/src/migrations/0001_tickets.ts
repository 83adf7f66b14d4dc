// Create and protect the table.
import { type Kysely, sql } from "kysely";

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable("tickets")
    .addColumn("id", "integer", (column) => column.generatedAlwaysAsIdentity().primaryKey())
    .addColumn("tenant", "text", (column) => column.notNull())
    .addColumn("reporter", "text", (column) => column.notNull())
    .addColumn("title", "text", (column) => column.notNull())
    .addColumn("status", "text", (column) => column.notNull().defaultTo("open"))
    .execute();
  await sql`
    GRANT SELECT, INSERT, UPDATE, DELETE ON tickets TO desk_web;
    SELECT register_entity('tickets', '{"tenantColumn": "tenant"}');
    SELECT create_view('my-open-tickets', 'tickets', 'reporter == $currentUser and status == ''open''');
    SELECT create_role('agent', '{"entities": {"view:my-open-tickets": ["read"]}}');
    SELECT put_permission('agent', 'own', '{"entity": "tickets", "filter": "reporter == $currentUser",
                                            "actions": ["read", "create", "update", "delete"]}');
  `.execute(db);
}

export async function down(db: Kysely<unknown>): Promise<void> {
  await db.schema.dropTable("tickets").execute();
  await sql`SELECT delete_role('agent')`.execute(db);
}
