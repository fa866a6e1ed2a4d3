import type { SchemaDef } from '../../schema/src/model/definitions.ts';

/** What the build reads from the static `databaseInfo` of a database's canister class. */
export interface DatabaseInfo {
  readonly schema: SchemaDef;
  /** The parts of the .did: type definitions, the init arguments without brackets, and a line a method. */
  candid(): { readonly types: string; readonly initArgs: string; readonly methods: readonly string[] };
}

export interface MigrationFile {
  /** The file's name, such as `001_users.sql`. */
  readonly name: string;
  readonly checksum: string;
  readonly sql: string;
}

/** An SQL file, or a module whose default export is called with the embedded database. */
export type SeedFile =
  MigrationFile | { readonly name: string; readonly checksum: string; readonly run: (db: never) => unknown };
