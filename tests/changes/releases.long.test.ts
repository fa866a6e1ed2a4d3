// What migrations and changed classes do to a feed. These run the canister's own start on the engine in Node.
import { expect, test } from 'vitest';
import { changes } from '../../packages/client/src/live/changes.ts';
import * as database from '../../packages/database/src/index.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { MemoryStore, openNodeEngine } from '../../packages/node-engine/src/index.ts';
import { classes, files, quiet } from '../migrations/support.ts';
import { brief, EXPIRED, follow } from './support.ts';

const notes = (fields = '', options = '{ changes: true }', policy = '') => `
  @Table('notes', ${options}) ${policy} class Note {
    @Column.uint32({ primaryKey: true }) id!: number;
    @Column.text({ unique: true }) text!: string;
    ${fields}
  }`;
const EXTRA = '@Column.text({ nullable: true }) extra!: string | null;';

class Deployed {
  store = new MemoryStore();
  scripts = [];

  /** Starts a release with these classes. With no script, one is generated. */
  release(source, script, seeds = []) {
    const schema = classes(source);
    const sql = script ?? generateMigration(schema, files(...this.scripts), { allowDataLoss: true }).sql;
    if (sql) this.scripts.push(sql);
    const openLog = (engine) => new database.ChangeLog(engine, schema, database.retentionFrom());
    const setup = {
      engine: openNodeEngine({ store: this.store }),
      schema,
      exposed: [],
      limits: database.transactionLimits(),
      time: () => 0n,
      openLog: database.loggedTables(schema).length > 0 ? openLog : undefined,
    };
    const runner = database.startDatabase(
      setup,
      { migrations: files(...this.scripts), seeds, log: quiet },
      '04',
    );
    const caller = { id: '04', access: runner.database.embeddedAccess.full };
    const run = async (request) => request.read(runner.run([request.step], caller)[0]);
    this.changes = (options) => changes(schema.tables.get('notes'), run, options);
    this.execute = (text) =>
      database
        .embeddedDatabase(
          schema,
          () => runner,
          () => caller,
        )
        .sql.execute({ text });
    this.sql = setup.engine.sql;
    return this;
  }
}

async function started(source = notes()) {
  const deployed = new Deployed().release(source);
  deployed.execute("INSERT INTO notes (id, text) VALUES (1, 'a'), (2, 'b')");
  return [deployed, await follow(deployed)];
}

test('the writes of migrations and seeds are in the feed, and changes to other tables leave it alone', async () => {
  const [deployed, since] = await started();
  const script = `CREATE TABLE notes_old (a, b); ALTER TABLE notes_old DROP COLUMN b; CREATE INDEX both ON notes (id, text);
    UPDATE notes SET text = 'c' WHERE id = 1;`;
  deployed.scripts.push('DELETE FROM notes WHERE id = 2');
  deployed.release(notes(), script, files("INSERT INTO notes VALUES (3, 'd')"));
  expect(brief(await since())).toEqual(['delete 2', 'update 1', 'insert 3']);
});

const REBUILD = `CREATE TABLE kept AS SELECT * FROM notes WHERE id = 1; DROP TABLE notes; %; INSERT INTO notes SELECT * FROM kept; DROP TABLE kept;`;

test.each([
  ['a new column', (deployed) => deployed.release(notes(EXTRA))],
  [
    'a rebuild to the same definition',
    (deployed) => deployed.release(notes(), REBUILD.replace('%', deployed.scripts[0])),
  ],
  ['a REPLACE in a migration', (deployed) => deployed.release(notes(), "REPLACE INTO notes VALUES (7, 'a')")],
  ['a new policy', (deployed) => deployed.release(notes('', undefined, "@Allow('read', { text: 'a' })"), '')],
  ['a release with no feed', (deployed) => deployed.release(notes('', '{}'), '').release(notes(), '')],
  [
    'an opening of the file by something else',
    (deployed) => {
      openNodeEngine({ store: deployed.store }).sql.script('DELETE FROM notes');
      deployed.release(notes(), '');
    },
  ],
])('after %s a position has expired, and a new one works', async (_, change) => {
  const [deployed, since] = await started();
  change(deployed);
  await expect(since()).rejects.toMatchObject(EXPIRED);
  const afresh = await follow(deployed);
  deployed.execute("INSERT INTO notes (id, text) VALUES (9, 'z')");
  expect(brief(await afresh())).toEqual(['insert 9']);
});

test('the triggers do not stand in the way of dropping a column, even one that no class has', async () => {
  const [deployed, since] = await started(notes(EXTRA));
  deployed.release(
    notes(EXTRA),
    'ALTER TABLE "notes" DROP COLUMN extra; ALTER TABLE notes ADD COLUMN extra TEXT',
  );
  await expect(since()).rejects.toMatchObject(EXPIRED);
  deployed.release(notes(EXTRA), 'ALTER TABLE notes ADD COLUMN spare TEXT');
  expect(() => deployed.release(notes(EXTRA), 'ALTER TABLE notes DROP COLUMN spare')).not.toThrow();
});

test('a release with no feed removes the log', async () => {
  const [deployed] = await started();
  deployed.release(notes('', '{}'), '');
  expect(deployed.sql.query("SELECT name FROM sqlite_schema WHERE name GLOB '_cistern_log*'")).toEqual([]);
});

test("what the file's own triggers write is logged after its cause, and they do not become recursive", async () => {
  const [deployed, since] = await started();
  const trigger =
    "CREATE TRIGGER mark AFTER UPDATE ON notes BEGIN UPDATE notes SET text = text || '!' WHERE id = new.id; END";
  deployed.release(notes(), trigger).execute("UPDATE notes SET text = 'c' WHERE id = 1");
  expect((await since()).map(({ row }) => row.text)).toEqual(['c', 'c!']);
  expect(() => deployed.execute("REPLACE INTO notes VALUES (3, 'b')")).toThrow('without logging it');
  const replacing =
    "CREATE TRIGGER copy AFTER DELETE ON notes BEGIN REPLACE INTO notes VALUES (5, 'gone'); END";
  expect(() => deployed.release(notes(), replacing)).toThrow("A trigger's REPLACE");
});

test('a row that refers to itself is logged as it ends up, when its key changes', async () => {
  const parent =
    "@Column.uint32({ nullable: true, references: () => Note, onUpdate: 'cascade' }) parent!: number | null;";
  const [deployed, since] = await started(notes(parent));
  deployed.execute('UPDATE notes SET parent = 1 WHERE id = 1');
  deployed.execute('UPDATE notes SET id = 5 WHERE id = 1');
  expect((await since()).at(-1).row).toEqual({ id: 5, text: 'a', parent: 5 });
});

test('wrong settings are refused', () => {
  expect(() => database.retentionFrom({ keepDays: 1 })).toThrow("no setting 'keepDays'");
  expect(() => database.retentionFrom({ keepBytes: 0 })).toThrow('whole number from 1');
});
