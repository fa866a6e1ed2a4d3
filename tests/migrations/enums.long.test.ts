// How `generate` and `check` follow the values of an enum. The check at an upgrade is in enum-upgrades.long.test.ts.
import { describe, expect, it } from 'vitest';
import { checkMigrations } from '../../packages/migrate/src/check.ts';
import { pullSchema } from '../../packages/migrate/src/pull/pull.ts';
import { classes, Deployment, DESTRUCTIVE, files, loadSource } from './support.ts';

const ID = '@Column.int64({ primaryKey: true }) id;';
const oneOf = (values, options = '') => `@Column.oneOf(${JSON.stringify(values)}, { ${options} })`;
const tasks = (values, options, more = '') =>
  `@Table('tasks') class Task { ${ID} ${oneOf(values, options)} state; ${more} }`;
const RENAME = `renamedValues: { done: 'finished' },`;
const RENAMED = tasks(['todo', 'finished'], RENAME);
const ROWS = `INSERT INTO tasks (id, state) VALUES (1, 'todo'), (2, 'done')`;
/** What the first release generated for the table. It recorded no values. */
const UNRECORDED = `CREATE TABLE tasks (
  id INTEGER /* cistern: int64 */ NOT NULL PRIMARY KEY, state TEXT /* cistern: text */ NOT NULL);`;

const check = (db, source) => checkMigrations(classes(source), files(...db.scripts));
const states = (db) => db.query('SELECT state FROM tasks ORDER BY id').flat();

function deployed(source = tasks(['todo', 'done'])) {
  const db = new Deployment();
  db.migrate(source);
  db.run(ROWS);
  return db;
}

function handWritten(script) {
  const db = new Deployment(script);
  db.run(ROWS);
  return db;
}

describe('a recorded enum', () => {
  it('gains a value with no migration, and generate records it without touching the table', () => {
    const db = deployed();
    expect(check(db, tasks(['done', 'todo', 'late']))).toEqual([]);
    expect(db.migrate(tasks(['done', 'todo'])).sql).toBe('');
    expect(db.migrate(tasks(['todo', 'done', 'late']))).toEqual({
      sql: '-- cistern: "tasks"."state" is one of ["todo", "done", "late"]\n',
      notes: [],
    });
  });

  it('loses a value only with the flag, and only if no row holds it', () => {
    const db = deployed();
    const undeclared = tasks(['todo', 'finished']);
    expect(check(db, undeclared)).toEqual([
      `tasks.state may be 'done' in the migrations, but not in the class.`,
    ]);
    expect(() => db.migrate(undeclared)).toThrow(/tasks.state would lose 'done'.*renamedValues/);
    expect(() => db.migrate(undeclared, DESTRUCTIVE)).toThrow(
      /2_step.sql failed.*tasks.state still holds done/,
    );
    db.run('DELETE FROM tasks WHERE id = 2');
    db.migrate(undeclared, DESTRUCTIVE);
    expect(states(db)).toEqual(['todo']);
  });

  it('renames a value in place, once, whether or not the declaration stays', () => {
    const db = deployed(tasks(['todo', 'done'], 'search: true'));
    const renamed = tasks(['todo', 'finished'], `${RENAME} search: true`);
    expect(check(db, renamed)).toEqual([
      `tasks.state renames 'done' to 'finished' in the class, but not in the migrations.`,
    ]);
    expect(db.migrate(renamed)).toEqual({
      sql:
        `UPDATE tasks SET state = 'finished' WHERE state = 'done';\n\n` +
        '-- cistern: "tasks"."state" is one of ["todo", "finished"], formerly ["done"]\n',
      notes: [],
    });
    expect(states(db)).toEqual(['todo', 'finished']);
    expect(db.query(`SELECT docid FROM tasks_search WHERE state MATCH 'finished'`)).toEqual([[2]]);
    expect(db.migrate(renamed).sql).toBe('');
    expect(db.migrate(tasks(['todo', 'finished'], 'search: true')).sql).toBe('');
  });

  it('renames a value that no migration recorded, and one that has come back', () => {
    const db = deployed(tasks(['todo']));
    db.migrate(RENAMED);
    expect(states(db)).toEqual(['todo', 'finished']);

    const again = tasks(['todo', 'finished', 'done']);
    expect(check(db, again)).toEqual([expect.stringContaining('which the migrations have renamed')]);
    db.migrate(again);
    db.run(`INSERT INTO tasks VALUES (3, 'done')`);
    db.migrate(RENAMED);
    expect(states(db)).toEqual(['todo', 'finished', 'finished']);
  });

  it('merges values in a rebuild, and keeps NULL', () => {
    const db = deployed(tasks(['todo', 'done', 'shut'], `nullable: true, default: 'done'`));
    db.run(`INSERT INTO tasks VALUES (3, 'shut'), (4, NULL)`);
    db.migrate(
      tasks(
        ['todo', 'over'],
        `nullable: true, default: 'over', renamedValues: { done: 'over', shut: 'over' }`,
      ),
    );
    expect(states(db)).toEqual(['todo', 'over', 'over', null]);
  });

  it('is followed through the renames of its table and its column', () => {
    const db = deployed();
    const moved = (values, options) =>
      `@Table('jobs', { renamedFrom: 'tasks' }) class Job { ${ID} ${oneOf(values, `renamedFrom: 'state', ${options}`)} phase;
        @Column.text({ nullable: true }) note; }`;
    expect(() => db.migrate(moved(['todo'], ''))).toThrow(/jobs.phase would lose 'done'/);
    db.migrate(moved(['todo', 'finished'], RENAME));
    expect(db.rows('jobs').map(({ phase }) => phase)).toEqual(['todo', 'finished']);
    expect(db.migrate(moved(['todo', 'finished'], RENAME)).sql).toBe('');
  });

  it('becomes text, and an enum again', () => {
    const db = deployed();
    const text = `@Table('tasks') class Task { ${ID} @Column.text() state; }`;
    expect(check(db, text)).toEqual([]);
    expect(db.migrate(text).sql).toBe('-- cistern: "tasks"."state" is any text\n');
    expect(db.migrate(tasks(['todo', 'done'])).notes).toEqual([
      expect.stringContaining(`refused if tasks.state holds any value but 'todo'`),
    ]);
  });

  it('may have any text for a value, and is pulled back as it was', () => {
    const odd = ["it's", '"]', 'a\r\nb', '\u2028', '\\', '*/', '', '__proto__', '🐟'];
    const db = new Deployment();
    db.migrate(tasks([...odd, 'ok'], `storedName: 'a "b"\\n'`));
    odd.forEach((state, id) => db.insert('tasks', { id: BigInt(id), state }));
    const [, pulled] = loadSource(pullSchema(files(...db.scripts)).source).tables.get('tasks').columns;
    expect(pulled.values).toEqual([...odd, 'ok']);

    const narrowed = (options = '') => tasks(['ok'], `storedName: 'a "b"\\n', ${options}`);
    expect(() => db.migrate(narrowed(), DESTRUCTIVE)).toThrow(/still holds/);
    db.migrate(narrowed(`renamedValues: { ${odd.map((value) => `[${JSON.stringify(value)}]: 'ok'`)} }`));
    expect(db.rows('tasks').map(({ state }) => state)).toEqual(odd.map(() => 'ok'));
  });
});

describe('an enum that no migration records', () => {
  it('passes the check, and gets a record from generate', () => {
    const db = handWritten(UNRECORDED);
    expect(check(db, tasks(['todo', 'done']))).toEqual([]);
    const { sql, notes } = db.migrate(tasks(['todo', 'done']));
    expect(sql).toBe('-- cistern: "tasks"."state" is one of ["todo", "done"]\n');
    expect(notes).toEqual([expect.stringMatching(/holds any value but 'todo', 'done'.*renamedValues/)]);
  });

  it('has a value renamed, even after a record that lacks it', () => {
    for (const recordFirst of [false, true]) {
      const db = handWritten(UNRECORDED);
      if (recordFirst) db.scripts.push('-- cistern: "tasks"."state" is one of ["todo", "finished"]');
      db.migrate(RENAMED);
      expect(states(db)).toEqual(['todo', 'finished']);
    }
  });

  it('fails the check if a migration inserts another value', () => {
    expect(check(new Deployment(UNRECORDED + ROWS), tasks(['todo']))).toEqual([
      `tasks.state holds 'done', which is not one of its values in the class. Add it there, or to renamedValues.`,
    ]);
  });

  it('is renamed exactly, in the columns that refer to it too, and old spellings are pointed out', () => {
    const db = handWritten(`
      CREATE TABLE tasks (id INTEGER PRIMARY KEY, state TEXT NOT NULL UNIQUE);
      CREATE TABLE labels (state TEXT UNIQUE REFERENCES tasks (state) ON UPDATE CASCADE);
      CREATE TABLE uses (label TEXT COLLATE NOCASE REFERENCES labels (state));
      CREATE VIEW open AS SELECT * FROM tasks WHERE state NOT IN ('done'); CREATE VIEW other AS SELECT 'done'`);
    db.run(
      `INSERT INTO tasks VALUES (3, 'Done'); INSERT INTO labels VALUES ('done'), ('Done'); INSERT INTO uses SELECT * FROM labels`,
    );
    const { notes } = db.migrate(tasks(['todo', 'finished', 'Done'], RENAME));
    expect(db.query('SELECT label FROM uses ORDER BY label').flat()).toEqual(['Done', 'finished']);
    expect(notes.filter((note) => note.includes('still says'))).toEqual([
      expect.stringContaining('view open'),
    ]);
  });

  it('loses no row to ON CONFLICT when two values merge', () => {
    const db = handWritten(
      'CREATE TABLE tasks (id INTEGER PRIMARY KEY, state TEXT NOT NULL UNIQUE ON CONFLICT REPLACE)',
    );
    expect(() => db.migrate(tasks(['todo'], `renamedValues: { done: 'todo' }`))).toThrow(/UNIQUE/);
    expect(states(db)).toEqual(['todo', 'done']);
  });
});

describe('an enum that a CHECK lists', () => {
  const withCheck = (clause) =>
    handWritten(`CREATE TABLE tasks (id INTEGER PRIMARY KEY, state TEXT NOT NULL ${clause})`);

  it.each([
    `CONSTRAINT known CHECK (state IN ('todo', 'done'))`,
    `, CONSTRAINT known CHECK ("tasks"."state" in("todo", "done"))`,
    `CONSTRAINT known CHECK (state IS NULL OR ((STATE = 'todo') OR state == 'done'))`,
  ])('gains a value: %s', (clause) => {
    const db = withCheck(clause);
    expect(db.migrate(tasks(['done', 'todo'])).sql).toBe('');
    const gained = tasks(['todo', 'done', 'late']);
    expect(check(db, gained)).toEqual([
      expect.stringMatching(/^tasks.state may be 'late' in the class, which .*CHECK/),
    ]);
    expect(db.migrate(gained).notes).toEqual([]);
    db.run(`INSERT INTO tasks VALUES (3, 'late')`);
    expect(() => db.run(`INSERT INTO tasks VALUES (4, 'lost')`)).toThrow(/CHECK constraint failed: known/);
    expect(states(db)).toEqual(['todo', 'done', 'late']);
  });

  it('has a value renamed, and one removed', () => {
    const db = withCheck(`CHECK (state IN ('todo', 'done', 'late'))`);
    const renamed = tasks(['todo', 'finished', 'late'], RENAME);
    db.migrate(renamed);
    expect(states(db)).toEqual(['todo', 'finished']);
    expect(db.migrate(renamed).sql).toBe('');

    expect(check(db, RENAMED)).toEqual([]);
    expect(() => db.migrate(RENAMED)).toThrow(/would lose 'late'/);
    db.migrate(RENAMED, DESTRUCTIVE);
    expect(() => db.run(`UPDATE tasks SET state = 'late'`)).toThrow(/CHECK/);
  });

  it('is not rewritten if it says more than a list', () => {
    const db = withCheck(`CHECK (length(state) = 4) CHECK (state IN ('todo', 'done') OR id > 100)`);
    expect(() => db.migrate(tasks(['todo', 'done', 'later']))).toThrow(
      /No migration can be generated[^]*may be 'later' in the class, which CHECK \(length\(state\) = 4\) refuses/,
    );
    expect(db.migrate(tasks(['todo', 'done', 'late'])).sql).not.toContain('rebuilt');
  });
});
