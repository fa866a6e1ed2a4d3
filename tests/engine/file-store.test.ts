import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { FileStore } from '../../packages/node-engine/src/index.ts';
import { plainRows } from '../support/stable-memory.ts';
import { open, plainFile, sameBytes, series } from './support.ts';

// A crash is a disk that stops after so many changes, halfway through the last if that is a write.
const disk = vi.hoisted(() => ({ changesLeft: Infinity }));
vi.mock('node:fs', async (original) => {
  const real = await original();
  const mortal =
    (name) =>
    (...args) => {
      if (disk.changesLeft-- > 0) return real[name](...args);
      if (name === 'writeSync') real.writeSync(args[0], args[1], args[2], args[3] >> 1, args[4]);
      throw new Error('The disk has stopped.');
    };
  const changes = ['writeSync', 'ftruncateSync', 'unlinkSync'].map((name) => [name, mortal(name)]);
  return { ...real, ...Object.fromEntries(changes), fsyncSync: () => undefined };
});

const folder = fs.mkdtempSync(join(tmpdir(), 'cistern-files-'));
afterAll(() => fs.rmSync(folder, { recursive: true }));

let files = 0;
const newPath = () => join(folder, `${files++}.sqlite`);
const read = (path) => new Uint8Array(fs.readFileSync(path));
const openFile = (path) => open({ store: new FileStore(path), heapMiB: 8 });
const hasSqliteCommand = spawnSync('sqlite3', ['-version']).status === 0;

function fileWithRows() {
  const path = newPath();
  const { sql, store } = openFile(path);
  sql.script(`CREATE TABLE t AS ${series(6, 'n, randomblob(3000) AS data')}`);
  store.close();
  return path;
}

const otherFile = () => plainFile('PRAGMA page_size = 1024; CREATE TABLE t AS SELECT 7 AS n');

test('the file has each commit at once, and nothing else', () => {
  const path = newPath();
  const { sql, storage, store, inBranch, commitBranch, file } = openFile(path);
  const onDisk = () => plainRows(read(path), 'SELECT count(*) FROM t')[0][0];
  const insert = () => sql.query(`INSERT INTO t ${series(1000, 'randomblob(1500)')}`);
  sql.script('CREATE TABLE t (a)');
  insert();
  expect(onDisk()).toBe(1000);
  sql.begin();
  insert();
  sql.query('DELETE FROM t WHERE rowid > 10');
  expect(onDisk()).toBe(1000);
  sql.rollback();
  const branch = storage.openBranch();
  inBranch(branch, insert);
  expect(onDisk()).toBe(1000);
  commitBranch(branch);
  expect(onDisk()).toBe(2000);
  sql.query('DELETE FROM t WHERE rowid > 10');
  sql.query('VACUUM');
  insert();
  expect(sameBytes(read(path), file())).toBe(true);
  store.close();
  expect(
    fs.readdirSync(folder).filter((name) => name.includes('.sqlite-') || name.endsWith('.lock')),
  ).toEqual([]);
  expect(openFile(path).value('SELECT count(*) FROM t')).toBe(1010);
});

test('a restore replaces the file, and can be taken back', () => {
  const path = fileWithRows();
  const before = read(path);
  const { storage } = openFile(path);
  storage.staging.write(0, otherFile());
  storage.staging.swap();
  expect(sameBytes(read(path), otherFile())).toBe(true);
  storage.staging.swap();
  expect(sameBytes(read(path), before)).toBe(true);
});

/** The files that a crash at each point of a commit leaves, with the bytes from before it. */
function* crashes(change) {
  const before = read(fileWithRows());
  for (let changes = 0; ; changes++) {
    const path = newPath();
    fs.writeFileSync(path, before);
    const db = openFile(path);
    disk.changesLeft = changes;
    try {
      change(db);
      expect(changes).toBeGreaterThan(8);
      return;
    } catch (error) {
      expect(error.message).toMatch(/could not be saved.*disk has stopped/);
      expect(() => db.value('SELECT count(*) FROM t')).toThrow(/Open the database again/);
    } finally {
      disk.changesLeft = Infinity;
      db.store.close();
    }
    yield { path, before };
  }
}

const grow = ({ sql }) => sql.script('UPDATE t SET n = -n; INSERT INTO t VALUES (0, zeroblob(9000))');
const restore = ({ storage }) => {
  storage.staging.write(0, otherFile());
  storage.staging.swap();
};

test.each([
  ['a commit', grow],
  ['a restore', restore],
])('a crash at any point of %s is undone when the file is next opened', (_, change) => {
  for (const { path, before } of crashes(change)) {
    new FileStore(path).close();
    expect(sameBytes(read(path), before)).toBe(true);
    expect(fs.existsSync(`${path}-journal`)).toBe(false);
  }
});

test.skipIf(!hasSqliteCommand)('the sqlite3 command undoes such a crash too', () => {
  for (const { path, before } of crashes(grow)) {
    const { stdout } = spawnSync('sqlite3', [path, 'SELECT sum(n) FROM t'], { encoding: 'utf8' });
    expect(stdout.trim()).toBe('21');
    expect(sameBytes(read(path), before)).toBe(true);
  }
});

test.skipIf(!hasSqliteCommand)('a commit that the sqlite3 command left unfinished is undone', () => {
  const [path, copy] = [fileWithRows(), newPath()];
  spawnSync('sqlite3', [path, `INSERT INTO t ${series(200, 'n, randomblob(3000)')}`]);
  const before = read(path);
  const copyBoth = ['', '-journal'].map(
    (end) => `SELECT writefile('${copy}${end}', readfile('${path}${end}'));`,
  );
  spawnSync('sqlite3', [path, `PRAGMA cache_size = 10; BEGIN; UPDATE t SET n = 0; ${copyBoth.join('')}`]);
  expect(sameBytes(read(copy), before)).toBe(false);
  new FileStore(copy).close();
  expect(sameBytes(read(copy), before)).toBe(true);
});

/** Tries to lock the file in another process, which then ends without unlocking it. */
function lockElsewhere(path) {
  const script = `
    import { lockHolder, tryLock } from './packages/linker/src/process-lock.ts';
    const path = process.argv[1];
    process.stdout.write(tryLock(path) ? 'locked' : 'held by ' + lockHolder(path).pid);`;
  const args = ['--import', 'tsx', '--input-type=module', '-e', script, fs.realpathSync(path)];
  return spawnSync(process.execPath, args, { encoding: 'utf8', env: { ...process.env, TZ: 'Asia/Tokyo' } })
    .stdout;
}

test('a file is open in one place at a time, unless that process has ended', () => {
  const path = fileWithRows();
  const store = new FileStore(path);
  expect(() => new FileStore(path)).toThrow(/already open/);
  // A refused attempt leaves the lock in place.
  expect(() => new FileStore(path)).toThrow(/already open/);
  expect(lockElsewhere(path)).toBe(`held by ${process.pid}`);
  store.close();
  expect(lockElsewhere(path)).toBe('locked');
  expect(openFile(path).value('SELECT count(*) FROM t')).toBe(6);
});

test("another program's change is not overwritten", () => {
  const path = fileWithRows();
  const { sql, value } = openFile(path);
  value('SELECT count(*) FROM t');
  fs.appendFileSync(path, new Uint8Array(4096));
  const theirs = read(path);
  expect(() => sql.query('UPDATE t SET n = 0')).toThrow(/changed by another program/);
  expect(sameBytes(read(path), theirs)).toBe(true);
});

test('a file of another kind, or one with a write-ahead log, is refused', () => {
  const text = newPath();
  fs.writeFileSync(text, 'name,email\n');
  expect(() => new FileStore(text)).toThrow(/not a SQLite database/);
  expect(fs.readFileSync(text, 'utf8')).toBe('name,email\n');
  const path = fileWithRows();
  fs.writeFileSync(`${path}-wal`, 'frames');
  expect(() => new FileStore(path)).toThrow(/-wal file/);
});
