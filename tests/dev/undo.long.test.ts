import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { emailsOf, runDev } from './running-dev.ts';

const { root, identity, dev, start, printed, stop, database } = runDev();

it('redoes a migration that is edited after it ran, and loses later writes only with --redo', async () => {
  const file = join(root, 'migrations/900_move.sql');
  const save = async (suffix, outcome) => {
    dev.output = '';
    writeFileSync(file, `UPDATE users SET email = email || '${suffix}' WHERE name = 'Ada';`);
    await printed(outcome);
  };
  let db = await database();
  await db.users.insert({ name: 'Ada', email: 'ada@example.co' });
  await save('.nz', /db: upgraded/);
  await save('.uk', /db: undid 900_move.sql\n[^]*db: upgraded/);
  expect(await emailsOf(db, 'Ada')).toEqual(['ada@example.co.uk']);

  await db.users.insert({ name: 'Late', email: 'late@example.com' });
  await save('.jp', /goes on serving[^]*cistern dev --redo/);
  expect(await emailsOf(db, 'Late')).toEqual(['late@example.com']);

  await stop('SIGKILL');
  await start('--redo', '--allow', identity.getPrincipal().toText());
  db = await database();
  expect(dev.output).toContain('undone.sqlite');
  expect([await emailsOf(db, 'Ada'), await emailsOf(db, 'Late')]).toEqual([['ada@example.co.jp'], []]);

  // The first install ran the other migrations, so this goes back to an empty database, with no rights in it.
  dev.output = '';
  rmSync(file);
  writeFileSync(join(root, 'migrations/000_first.sql'), 'CREATE TABLE first (n);');
  await printed(/db: undid 001_[^]*db: upgraded/);
  expect(await emailsOf(db, 'Ada')).toEqual([]);
});
