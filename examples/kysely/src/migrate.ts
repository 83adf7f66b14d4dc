// Usage: node dist/migrate.js [NAME]   Migrates up or down to NAME, or to the latest.
import fs from "node:fs/promises";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { FileMigrationProvider, Migrator } from "kysely";
import { db } from "./database.js";

const migrationFolder = fileURLToPath(new URL("migrations", import.meta.url));
const migrator = new Migrator({ db, provider: new FileMigrationProvider({ fs, path, migrationFolder }) });
const target = process.argv[2];
const { error } = await (target ? migrator.migrateTo(target) : migrator.migrateToLatest());
await db.destroy();
if (error) throw error;
