import { backfill, databaseCanister } from 'cistern-db/canister';
import { schema } from './backfill-schema.ts';

const inSql = backfill(schema, {
  name: 'posts',
  table: 'posts',
  sql: (slice) => `UPDATE posts SET visits = visits + 1 WHERE ${slice}`,
});

const inTypeScript = backfill(schema, {
  name: 'notes',
  table: 'notes',
  each: ({ id, visits }, db) => db.notes.update({ where: { id }, set: { visits: visits + 1 } }),
});

export default databaseCanister({ schema, jobs: [inSql, inTypeScript] });
