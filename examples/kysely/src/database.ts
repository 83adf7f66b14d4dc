import { type Generated, Kysely, PostgresDialect, sql, type Transaction } from "kysely";
import pg from "pg";

export interface TicketTable {
  id: Generated<number>;
  /** Left out of an INSERT, so that it gets the caller's tenant. */
  tenant: Generated<string>;
  author: string;
  title: string;
  status: Generated<string>;
  priority: Generated<number>;
}

export interface Database {
  tickets: TicketTable;
}

export interface Identity {
  user: string;
  tenant: string;
  roles: string[];
}

export const db = new Kysely<Database>({ dialect: new PostgresDialect({ pool: new pg.Pool() }) });

/** Runs the work in a transaction with this identity. */
export function actingAs<T>(identity: Identity, work: (trx: Transaction<Database>) => Promise<T>): Promise<T> {
  return db.transaction().execute(async (trx) => {
    await sql`SELECT act_as(${identity.user}, ${identity.tenant}, ${identity.roles})`.execute(trx);
    return work(trx);
  });
}
