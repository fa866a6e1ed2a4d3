import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { runCistern } from '../../packages/cli/src/program.ts';
import { chinookPath, plainChinook } from '../support/chinook.ts';
import { folderWith } from '../support/folders.ts';
import { loadSource } from './support.ts';

const operator = testPrincipal('operator');

/** Makes a project and enters it. Its commands run in this process, which spares each the start-up. */
function project(contents) {
  const previous = process.cwd();
  process.chdir(folderWith({ 'package.json': '{}', ...contents }));
  let output = [];
  for (const stream of ['log', 'error'])
    vi.spyOn(console, stream).mockImplementation((line) => output.push(line));
  onTestFinished(() => {
    process.chdir(previous);
    vi.restoreAllMocks();
  });
  return async (command, code = 0) => {
    output = [];
    expect(await runCistern(command.split(' ')), output.join('\n')).toBe(code);
    return output.join('\n');
  };
}

function edit(from, to) {
  const source = readFileSync('src/schema.ts', 'utf8');
  expect(source).toMatch(from);
  writeFileSync('src/schema.ts', source.replace(from, to));
}

function deployed() {
  const schema = loadSource(readFileSync('src/schema.ts', 'utf8'));
  const canister = new LocalHost().install(readFileSync('build/db.wasm.gz'), { arg: initArg([operator]) });
  return { schema, db: connect(schema, canister.transport(operator)) };
}

describe('the commands', () => {
  it('take an odd schema to a working canister, then change it and rehearse the upgrade', async () => {
    const cistern = project({
      'migrations/001_odd.sql': readFileSync(new URL('odd-schema.sql', import.meta.url)),
    });
    expect(await cistern('pull')).toContain(`Wrote ${join('migrations', '002_column_types.sql')}`);
    expect(await cistern('pull', 1)).toContain('pass --force');
    expect(await cistern('pull --force')).not.toContain('column_types');
    expect(await cistern('migrate check')).toContain('match');
    expect(await cistern('migrate generate again')).toContain('Nothing to generate');
    await cistern('build');

    const { schema, db } = deployed();
    for (const name of schema.api.keys()) await db[name].select();
    expect(await db.order_Details.insert({ Order_ID: 2n, Line: 1n })).toMatchObject({
      select: "it's",
      Unit_Price_2: '0',
      total: 0,
    });
    expect(
      await db.shipments.select({ with: { Order_Details: { columns: ['Unit_Price_2'] } } }),
    ).toMatchObject([{ state: 'packed', Order_Details: { Unit_Price_2: '65.43' } }]);
    expect(await db.table.insert({ name: '007' })).toMatchObject({ name: '007', n: null });
    expect(await db.times.insert({ clock: '10' })).toMatchObject({
      rowid: 3n,
      clock: '10',
      by_default: new Date('2026-01-01'),
    });
    expect(await db.times.update({ where: { rowid: 3n }, set: { day: '2026-02-03' } })).toBe(1);
    expect(await db.times.count({ where: { seconds: new Date('2021-03-04T05:06:07Z') } })).toBe(1);
    expect(await db.order_Details.delete({ where: { Order_ID: 1n } })).toBeGreaterThan(0);
    expect(await db.shipments.count()).toBe(0);

    copyFileSync('build/db.wasm.gz', 'released.wasm.gz');
    edit(/.*play_time.*\n/, '');
    expect(await cistern('migrate check', 1)).toContain('The column times.play_time has no field in Times.');
    expect(await cistern('build', 1)).toContain('The column times.play_time has no field in Times.');
    expect(await cistern('migrate generate drop', 1)).toContain('--allow-destructive');
    expect(readdirSync('migrations')).toHaveLength(2);
    expect(await cistern('migrate generate drop --allow-destructive')).toContain('003_drop.sql');
    expect(await cistern('migrate check --previous released.wasm.gz', 1)).toMatch(
      /runs 003_drop.sql[^]*interface breaks:\n {2}- insert_many_times, insert_times, select_times, update_times: Times.play_time is gone.\n[^\n]*--allow-breaking/,
    );
  });

  it("take Prisma's folder to a canister that relates its junction table", async () => {
    const cistern = project({
      'migrations/migration_lock.toml': 'provider = "sqlite"',
      'migrations/20240102030405_init/down.sql': 'DROP TABLE "Post";',
      'migrations/20240102030405_init/migration.sql': `
        CREATE TABLE "Post" ("id" INTEGER NOT NULL PRIMARY KEY); CREATE TABLE "Tag" ("id" TEXT NOT NULL PRIMARY KEY);
        CREATE TABLE "_PostToTag" ("A" INTEGER NOT NULL REFERENCES "Post", "B" TEXT NOT NULL REFERENCES "Tag");
        CREATE UNIQUE INDEX "_PostToTag_AB_unique" ON "_PostToTag"("A", "B");
        INSERT INTO "Post" VALUES (1); INSERT INTO "Tag" VALUES ('news');`,
    });
    await cistern('pull');
    edit('export class Tag {', 'export class Tag { @Column.text({ nullable: true }) hue!: string | null;');
    expect(await cistern('migrate generate hue')).toContain(join('20240102030406_hue', 'migration.sql'));
    await cistern('build');

    const { db } = deployed();
    await db.postToTags.insert({ A: 1n, B: 'news' });
    expect(await db.posts.select({ with: { tags: true } })).toEqual([
      { id: 1n, tags: [{ id: 'news', hue: null }] },
    ]);
    expect(await db.sql.query`SELECT B FROM _PostToTag`).toEqual([{ B: 'news' }]);
    await expect(db.sql.query`SELECT * FROM _acl`).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  });

  it.skipIf(!chinookPath)('take Chinook through pull and build, row for row', async () => {
    const cistern = project({ 'migrations/001_chinook.sql': readFileSync(chinookPath) });
    await cistern('pull');
    await cistern('migrate check');
    await cistern('build');
    expect(readdirSync('migrations')).toHaveLength(1);

    const { schema, db } = deployed();
    const plain = await plainChinook();
    const natural = {
      int64: BigInt,
      text: String,
      decimal: String,
      dateTime: (text) => new Date(`${text}Z`),
    };
    let total = 0;
    for (const [name, { storedName, columns, primaryKey }] of schema.api) {
      const key = primaryKey.map((column) => column.name);
      const [expected] = plain.exec(`SELECT * FROM ${storedName} ORDER BY ${key}`);
      const rows = await db[name].select({ orderBy: key.map((column) => ({ [column]: 'asc' })) });
      expect(rows.map((row) => expected.columns.map((column) => row[column]))).toEqual(
        expected.values.map((row) =>
          row.map((value, i) => (value === null ? null : natural[columns[i].kind](value))),
        ),
      );
      total += rows.length;
    }
    expect(total).toBe(15_607);
    expect(await db.invoices.get(1n)).toMatchObject({ Total: '1.98', InvoiceDate: new Date('2021-01-01') });
    expect(await db.playlists.get(18n, { with: { tracks: true } })).toMatchObject({
      tracks: [{ TrackId: 597n }],
    });
  });
});
