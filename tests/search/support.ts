import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openDatabase } from 'cistern-db/node';
import { onTestFinished } from 'vitest';
import { folderWith } from '../migrations/support.ts';

/** A database in this process that has run these migrations. `file` closes it, and gives its bytes. */
export function migrated(schema, ...scripts) {
  const root = folderWith(Object.fromEntries(scripts.map((sql, i) => [`migrations/${i + 1}_step.sql`, sql])));
  const path = join(root, 'db.sqlite');
  const db = openDatabase(schema, { file: path, migrations: join(root, 'migrations') });
  onTestFinished(() => db.close());
  const file = () => {
    db.close();
    return new Uint8Array(readFileSync(path));
  };
  return { db, file };
}
