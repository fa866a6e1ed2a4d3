export interface MigrationFile {
  /** The file's name, such as `001_users.sql`. */
  readonly name: string;
  readonly checksum: string;
  readonly sql: string;
  /** The file on disk has a down step. */
  readonly hasDownStep?: boolean;
}

/** An SQL file, or a module whose default export is called with the embedded database. */
export type SeedFile =
  MigrationFile | { readonly name: string; readonly checksum: string; readonly run: (db: never) => unknown };
