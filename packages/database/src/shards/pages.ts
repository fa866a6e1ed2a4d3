// A page is a packed list of entries. An entry is a source, a row's key, and its image, or NULL if the row is gone.
import type { SqlEngine } from '#engine';
import type { PagePlace } from '#query';
import { refused } from './refusals.ts';

export const PAGE_ENTRIES = 2000;
/** A page has one entry at least, which may be as large as a row. */
export const PAGE_BYTES = 1_500_000;

export interface Page {
  readonly place: PagePlace;
  readonly bytes: Uint8Array;
}

export function takePage(sql: SqlEngine, { from, to }: PagePlace, page: Uint8Array): void {
  if (!(to >= from && to - from <= PAGE_ENTRIES)) throw refused('The page is damaged.');
  sql.query(
    `WITH RECURSIVE places (at) AS (SELECT 0 WHERE ?2 > 0 UNION ALL SELECT at + 1 FROM places WHERE at + 1 < ?2),
       entries AS MATERIALIZED (SELECT cistern_cell(?1, at) AS entry FROM places)
     INSERT OR REPLACE INTO _cistern_inbox
     SELECT cistern_cell(entry, 0), cistern_cell(entry, 1), cistern_cell(entry, 2) FROM entries`,
    [page, to - from],
  );
}
