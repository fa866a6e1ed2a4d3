import type { Method } from '#protocol';
import type { SchemaDef } from '#schema';

/** What the build reads from the static `databaseInfo` of a database's canister class. */
export interface DatabaseInfo {
  readonly schema: SchemaDef;
  /** What the build should say of a canister that it builds all the same. */
  warnings(): string[];
  /** The schema in GraphQL's definition language, if the canister serves GraphQL. */
  graphql(): string | undefined;
  /** The methods that the database serves, with the application's functions. */
  methods(): Method[];
  /** The parts of the .did: type definitions, the init arguments without brackets, and a line a method. */
  candid(): { readonly types: string; readonly initArgs: string; readonly methods: readonly string[] };
}
