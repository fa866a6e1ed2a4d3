// No release starts on rows that its enums cannot read, whether or not a migration recorded their values.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, upgradeArg } from 'cistern-db/testing';
import { describe, expect, it } from 'vitest';
import { verifyEnums } from '../../packages/database/src/migrations/enum-values.ts';
import { openDatabase } from '../../packages/in-process/src/index.ts';
import { StableMemory } from '../../packages/testing/src/execution/stable-memory.ts';
import { internal } from '../../packages/testing/src/internal.ts';
import { schema } from '../fixtures/format-1/schema.ts';
import { manager } from '../promises/stored-content.ts';
import { buildFixture } from '../support/build.ts';
import { folderWith } from '../support/folders.ts';
import { classes, Deployment, quiet } from './support.ts';

describe('a canister with the data of the first release', () => {
  const image = gunzipSync(readFileSync(new URL('../promises/images/format-1.gz', import.meta.url)));

  async function holding(bytes) {
    const { wasm } = await buildFixture('format-1');
    const canister = new LocalHost().install(wasm, { arg: initArg() });
    const stable = (canister[internal].state.stable = new StableMemory());
    stable.pages = bytes.length / 65536;
    stable.write(0, bytes);
    const upgrade = () => canister.upgrade(wasm, { arg: upgradeArg() });
    return { upgrade, db: connect(schema, canister.transport(manager)) };
  }

  it('refuses an upgrade if a row holds a value that the class lacks', async () => {
    const { upgrade } = await holding(
      Buffer.from(image.toString('latin1').replaceAll('high', 'huge'), 'latin1'),
    );
    expect(upgrade).toThrow(/samples.level holds 'huge', which is not one of its values.*renamedValues/);
  });

  it('lets an update that sets the enum look for a value that SQL has put there', async () => {
    const { upgrade, db } = await holding(image);
    upgrade();
    const spoil = () => db.sql.execute`UPDATE samples SET level = 'huge' WHERE level = 'high'`;
    const set = { level: 'high' };
    await spoil();
    await expect(db.samples.select()).rejects.toMatchObject({ code: 'SCHEMA_MISMATCH' });

    for (const update of [
      { where: { level: 'huge' }, set: { float: 1 } },
      { where: { level: { ne: 'hugs' } }, set },
      { where: { level: { notIn: ['hugs'] } }, set },
      { where: { not: { level: 'hugs' } }, set },
    ]) {
      await expect(async () => db.samples.update(update)).rejects.toThrow(/one of low, high/);
    }
    for (const where of [
      { level: 'huge' },
      { level: { in: ['huge'] } },
      { level: { notIn: ['low', 'high'] } },
    ]) {
      await spoil();
      expect(await db.samples.update({ where, set })).toBe(1);
    }
    expect((await db.samples.select()).map(({ level }) => level).sort()).toEqual(['high', 'low']);
  });
});

const TABLE = 'CREATE TABLE tasks (id INTEGER PRIMARY KEY, state TEXT COLLATE NOCASE)';
const tasks = (...values) =>
  classes(`@Table('tasks') class Task { @Column.int32({ primaryKey: true }) id;
    @Column.${values.length > 0 ? `oneOf(${JSON.stringify(values)},` : 'text('} { nullable: true }) state; }`);

describe('a database on a file', () => {
  function created() {
    const root = folderWith({ 'migrations/1_tasks.sql': TABLE });
    const open = (classes, work = (db) => db.tasks.select().map(({ state }) => state)) => {
      using db = openDatabase(classes, {
        file: join(root, 'db.sqlite'),
        migrations: join(root, 'migrations'),
      });
      return work(db);
    };
    open(tasks('todo', 'done'), (db) => db.tasks.insertMany([{ id: 1, state: 'done' }, { id: 2 }]));
    return { open, migrate: (sql) => writeFileSync(join(root, 'migrations/2_change.sql'), sql) };
  }

  it('does not open with an enum that has lost a stored value, and then runs no migration', () => {
    const { open, migrate } = created();
    expect(() => open(tasks('todo', 'Done'))).toThrow(/tasks.state holds 'done'/);
    migrate(`UPDATE tasks SET state = 'finsihed' WHERE state = 'done'`);
    expect(() => open(tasks('todo', 'done', 'finished'))).toThrow(/holds 'finsihed'/);
    migrate(`UPDATE tasks SET state = 'finished' WHERE state = 'done'`);
    expect(open(tasks('todo', 'finished'))).toEqual(['finished', null]);
  });

  it.each([[['todo', 'done', 'late']], [[]]])(
    'remembers that the column could be %j in between',
    (values) => {
      const { open } = created();
      open(tasks(...values), (db) => db.tasks.insert({ id: 3, state: 'late' }));
      expect(() => open(tasks('todo', 'done'))).toThrow(/holds 'late'/);
    },
  );
});

describe('the check of the rows', () => {
  it('reads none while the enum has lost no value and no script has changed any', () => {
    const db = new Deployment(TABLE);
    verifyEnums(db.engine, tasks('a', 'b'), false, quiet);
    db.run(`INSERT INTO tasks VALUES (1, 'stray')`);
    verifyEnums(db.engine, tasks('c', 'b', 'a'), false, quiet);
    expect(() => verifyEnums(db.engine, tasks('a', 'b', 'c'), true, quiet)).toThrow(/'stray'/);
    expect(() => verifyEnums(db.engine, tasks('a', 'b'), false, quiet)).toThrow(/'stray'/);
  });

  it.each([
    { values: 2, fileBytes: Infinity, valuesInLargeFile: 0 },
    { values: 9, fileBytes: 1, valuesInLargeFile: 2 },
  ])('reads only the first rows of a very large table, and says so: %j', (limits) => {
    const db = new Deployment(`${TABLE}; INSERT INTO tasks VALUES (1, 'a'), (2, 'b')`);
    const lines = [];
    const verify = (...values) =>
      verifyEnums(db.engine, tasks(...values), true, (line) => lines.push(line), limits);
    expect(() => verify('a')).toThrow(/holds 'b'/);
    verify('a', 'b');
    expect(lines).toEqual([]);
    db.run(`INSERT INTO tasks VALUES (3, 'c')`);
    verify('a', 'b');
    expect(lines).toEqual(['Only the first 2 rows of tasks were checked against the values of state.']);
  });
});
