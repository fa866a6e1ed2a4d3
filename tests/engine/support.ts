import { MemoryStore, openNodeEngine, sqliteFileOf } from '../../packages/node-engine/src/index.ts';
import { PlainSqlite } from '../support/stable-memory.ts';

export const MIB = 2 ** 20;

/** The file that plain sql.js makes of a script. */
export function plainFile(script) {
  const database = new PlainSqlite();
  database.exec(script);
  return database.export();
}

/** An engine on a copy of an ordinary SQLite file. */
export function openSqliteFile(bytes) {
  const engine = openNodeEngine();
  const { staging } = engine.storage;
  staging.write(0, bytes);
  staging.swap();
  staging.clear();
  return engine;
}

/** An engine, with its parts and its store at hand. */
export function open({ store = new MemoryStore(), ...options } = {}) {
  const engine = openNodeEngine({ store, ...options });
  const { sql, storage } = engine;

  const atomically = (work) => {
    sql.begin();
    try {
      const result = work();
      sql.commit();
      return result;
    } catch (error) {
      sql.rollback();
      throw error;
    }
  };
  /** One operation of a transaction. */
  const inBranch = (branch, work, record = true) => {
    if (!storage.enter(branch, record)) throw new Error('The branch was evicted.');
    try {
      return atomically(work);
    } finally {
      storage.leave();
    }
  };
  /** False for a conflict. */
  const commitBranch = (branch) => {
    try {
      if (storage.branchState(branch) === 'current') {
        storage.publish(branch);
        return true;
      }
      sql.begin();
      const equal = storage.replay(branch);
      if (equal) sql.commit();
      return equal;
    } finally {
      sql.rollback();
      storage.closeBranch(branch);
    }
  };
  const value = (text, params) => sql.query(text, params)[0][0];
  return {
    engine,
    sql,
    storage,
    store,
    atomically,
    inBranch,
    commitBranch,
    value,
    file: () => sqliteFileOf(engine),
  };
}

/** A SELECT of the numbers 1 to `count`, as `n`. */
export const series = (count, columns = 'n') =>
  `WITH RECURSIVE series(n) AS (VALUES (1) UNION ALL SELECT n + 1 FROM series WHERE n < ${count})
   SELECT ${columns} FROM series`;

/** Faster than `toEqual` on megabytes. */
export const sameBytes = (a, b) => Buffer.compare(a, b) === 0;
