// Comparisons of the whole canister with the whole model.
import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { DUMP_SQL } from '../fixtures/simulation/schema.ts';
import { databaseIn, PlainSqlite } from '../support/stable-memory.ts';
import { HEX, nameOf } from './messages.ts';
import { Data } from './model/data.ts';
import { canonical, migrate, rerun } from './model/requests.ts';
import { cellsOf, holdsPrincipal, TABLE_NAMES, TABLES } from './model/tables.ts';
import { insist, same } from './world.ts';

const DUMP = { steps: [{ operation: { SqlQuery: { sql: DUMP_SQL, params: [] } } }] };
const lines = new WeakMap();
/** For each state of a table in the model, the text that was found to hold just its rows. */
const agreed = new WeakMap();

function lineOf(table, row) {
  if (!lines.has(row)) {
    const shown = {
      ...row,
      owner: HEX[row.owner],
      user: HEX[row.user],
      filler: row.filler && row.filler.length + row.filler.at(-1),
    };
    lines.set(row, JSON.stringify(cellsOf(table, shown)));
  }
  return lines.get(row);
}

/** Each table's rows as a text of lines of JSON: the database's, or those that a transaction sees. Undefined if it is gone. */
export function readDump(world, transaction) {
  const reply = world.call(transaction?.owner ?? 'root', METHODS.batchQuery, [DUMP, transaction?.id]);
  if (transaction?.isStrained && reply.code) return undefined;
  let cells = reply.ok?.[0].rows[0];
  // With no heap to answer in, the file still tells.
  if (reply.code === 'OUT_OF_MEMORY' && world.isHeapFull) {
    cells = withFile(databaseIn(world.canister), (rows) => rows(DUMP_SQL)[0]);
  }
  insist(cells, 'The rows cannot be read.', reply);
  return Object.fromEntries(TABLE_NAMES.map((table, at) => [table, cells[at]]));
}

export const linesIn = (text) => (text ? text.split('\n') : []);

export function checkRows(world, transaction) {
  const dump = readDump(world, transaction);
  const { data } = transaction ?? world;
  for (const table of dump ? TABLE_NAMES : []) {
    if (agreed.get(data.tables[table]) === dump[table]) continue;
    const expected = new Set(data.rows(table).map((row) => lineOf(table, row)));
    const extra = linesIn(dump[table]).filter((line) => !expected.delete(line));
    if (extra.length + expected.size > 0)
      same(extra, [...expected], `The rows of ${table} differ${transaction ? ' in a transaction' : ''}.`);
    agreed.set(data.tables[table], dump[table]);
  }
}

function withFile(file, work) {
  const database = new PlainSqlite(file.slice());
  try {
    return work((sql) => database.exec(sql)[0]?.values ?? []);
  } finally {
    database.close();
  }
}

/** Plain SQLite finds the file sound, and finds in it every byte that the model holds. */
export function checkFile(file, data, grants) {
  withFile(file, (rows) => {
    same(rows('PRAGMA integrity_check'), [['ok']], 'The file is damaged.');
    same(rows('PRAGMA foreign_key_check'), [], 'A foreign key is broken.');
    rows("INSERT INTO notes_search (notes_search) VALUES ('integrity-check')");
    same(
      rows('SELECT docid, words FROM notes_search ORDER BY docid'),
      rows('SELECT rowid, words FROM notes ORDER BY rowid'),
      'The search index is out of step.',
    );
    for (const table of TABLE_NAMES) {
      const { columns } = TABLES[table];
      const stored = rows(
        `SELECT ${columns.map((name) => (holdsPrincipal(name) ? `hex(${name})` : name))} FROM ${table}`,
      );
      const named = stored.map((row) =>
        row.map((cell, at) => (holdsPrincipal(columns[at]) ? nameOf(cell) : cell)),
      );
      const expected = data.rows(table).map((row) => cellsOf(table, row));
      same(canonical(named), canonical(expected), `The file's ${table} differ.`);
    }
    const granted = rows('SELECT hex(principal), permission FROM _acl').map(([hex, grant]) => [
      nameOf(hex),
      grant,
    ]);
    const expected = [...grants].flatMap(([name, held]) => held.map((grant) => [name, grant]));
    same(canonical(granted), canonical(expected), "The file's grants differ.");
  });
}

export const checkStableMemory = (world) => checkFile(databaseIn(world.canister), world.data, world.grants);

/**
 * Runs the committed history one entry at a time from an empty database. Every request must give what the canister
 * answered when it was made, and the end must be the canister's rows.
 */
export function checkSerializable(world) {
  const states = [new Data()];
  for (const { records, snapshot, restores, migrates } of world.history) {
    let data = restores === undefined ? states.at(-1) : states[restores];
    if (migrates) data = migrate(data);
    if (records) {
      const serial = rerun(snapshot === undefined ? data : states[snapshot], records);
      const answers = records.map(({ answer }) => answer);
      same(
        answers,
        serial.outcomes.map(({ results }) => results),
        'The history is not serializable.',
      );
      if (snapshot === undefined) data = serial.data;
    }
    states.push(data);
  }
  checkFile(databaseIn(world.canister), states.at(-1), world.grants);
}
