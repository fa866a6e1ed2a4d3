// What a backup, a restore and a migration cost, on the example's database.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { buildCanister } from '../packages/toolchain/src/build-canister.ts';
import { backUp, restore } from '../packages/transfer/src/index.ts';
import { buildExample, inProject, inTemporaryFolder, withFiles } from './builds.ts';
import { quietConnection } from './connection.ts';
import { divided, meteredTransport, NO_COST, sum, without, type Cost } from './cost.ts';
import { Example } from './example.ts';
import { figure, table } from './report.ts';
import { AS_USER } from './routes/route.ts';

const ROWS = 20_000;
/** Above the seeded rows. */
const FIRST_ID = 1000;

const INSERTS = [
  "INSERT INTO users (id, name, email) SELECT n, 'user' || n, 'user' || n || '@example.com' FROM numbers",
  "INSERT INTO posts (id, title, content, author_id) SELECT n, 'Post ' || n, 'Its text.', n FROM numbers",
  "INSERT INTO profiles (id, owner, name, bio) SELECT n, x'04', 'user' || n, 'About ' || n FROM numbers",
];

const REBUILD_POSTS = `
  CREATE TABLE new_posts (
    id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    title TEXT NOT NULL,
    content TEXT NOT NULL,
    published INTEGER NOT NULL DEFAULT 0,
    author_id INTEGER NOT NULL REFERENCES users (id)
  );
  INSERT INTO new_posts SELECT * FROM posts;
  DROP TABLE posts;
  ALTER TABLE new_posts RENAME TO posts;
  CREATE INDEX cistern_posts_author_id ON posts (author_id);`;

const METHODS = {
  backup_digests: "A backup's digests",
  backup_read: "A backup's chunks, in query calls",
  restore_write: "A restore's upload, compressed",
  restore_commit: "A restore's checks and its switch",
};

function buildRebuilding(): Promise<Uint8Array> {
  return withFiles({ '900_rebuild_posts.sql': REBUILD_POSTS }, (migrations) => {
    cpSync(inProject('migrations'), migrations, { recursive: true });
    return buildCanister({ entry: inProject('example/db.ts'), migrations, seeds: inProject('seeds') });
  });
}

export async function measureUpkeep(): Promise<Map<string, Cost>> {
  const wasm = await buildExample();
  const example = new Example(wasm);
  for (const insert of INSERTS) await example.fill(FIRST_ID, FIRST_ID + ROWS - 1, insert);

  const byMethod = new Map<string, Cost>();
  const connection = quietConnection(
    meteredTransport(example.canister, AS_USER, (cost, method) =>
      byMethod.set(method, sum([byMethod.get(method) ?? NO_COST, cost])),
    ),
  );
  const { size } = await inTemporaryFolder(async (folder) => {
    const path = join(folder, 'backup.sqlite');
    const backup = await backUp(connection, path, true);
    await restore(connection, path, { yes: true });
    return backup;
  });
  const costs = new Map<string, Cost>();
  for (const [method, work] of Object.entries(METHODS))
    costs.set(`${work}, per byte`, divided(byMethod.get(method) as Cost, size));

  const idle = example.upgrade(wasm);
  const rebuilding = example.upgrade(await buildRebuilding());
  return costs.set('A migration that rebuilds `posts`, per row', divided(without(rebuilding, idle), ROWS));
}

export const upkeepTable = (costs: ReadonlyMap<string, Cost>): string =>
  table(
    ['Work', 'Instructions', 'With page charges'],
    [...costs].map(([work, { plain, charged }]) => [work, figure(plain), figure(charged)]),
  );
