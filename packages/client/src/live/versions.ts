import type { Request } from '#query';

/** The state that a node answered from. */
export interface Versions {
  readonly time: bigint;
  /** By table, and by whether the caller has a grant on it. A table with no feed has null. */
  readonly tables: ReadonlyMap<string, bigint | null>;
}

/** After a read, the versions of the tables that it read. Alone, those of every table with a feed. */
export const VERSIONS: Request<Versions> = {
  step: { operation: { Versions: null } },
  writes: false,
  cells: undefined,
  read: ({ rows: [clock, ...rows] }) => ({
    time: clock?.[1] as bigint,
    tables: new Map(
      rows.map(([table, version, granted]) => [fingerprint([table, granted]), version as bigint | null]),
    ),
  }),
};

/** Whether a node is behind one that has answered before. Versions decide only where the clock stands still. */
export const isOlder = ({ time, tables }: Versions, shown: Versions): boolean =>
  time === shown.time
    ? [...tables].some(([table, version]) => version !== null && version < (shown.tables.get(table) ?? 0))
    : time < shown.time;

/** Text that is equal for equal rows, or equal requests. */
export const fingerprint = (value: unknown): string =>
  JSON.stringify(value, (_key, part: unknown) =>
    typeof part === 'bigint' || typeof part === 'number' || part instanceof Uint8Array ? String(part) : part,
  );
