import { readFileSync } from 'node:fs';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { decode } from '../../packages/protocol/src/candid/decode.ts';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { schema } from '../fixtures/queries/schema.ts';
import { buildFixture } from '../support/build.ts';
import { sharedData } from '../support/shared-data.ts';
import { GROUPS, ITEMS } from './model.ts';

export const admin = testPrincipal('admin');

const select1 = sharedData('sqllogictest/select1.test');

/** The records of select1.test, each as its lines. */
export const select1Records = select1
  ? readFileSync(select1, 'utf8')
      .trim()
      .split(/\n\n+/)
      .map((record) => record.split('\n'))
  : [];

const WITHOUT_CLASSES = `
  CREATE TABLE scratch (id INTEGER PRIMARY KEY AUTOINCREMENT, value ANY) STRICT;
  CREATE VIEW all_notes AS SELECT id, text FROM notes;
  CREATE VIRTUAL TABLE note_words USING fts4aux (notes_search);
  CREATE VIEW ledger_view AS SELECT id AS rowid, board_id FROM ledger;
  CREATE VIRTUAL TABLE ledger_index USING fts4 (board_id, content="LEDGER");
  CREATE VIRTUAL TABLE ledger_view_index USING fts4 (board_id, content=ledger_view);
  CREATE VIRTUAL TABLE ledger_words USING FTS4AUX ('ledger_index');
  CREATE VIEW ledger_terms AS SELECT term FROM ledger_words;
  CREATE TABLE banners (club TEXT REFERENCES clubs (name));`;

/** As a hand-written schema may have it. */
function withReplacingKey(sql) {
  const changed = sql.replace(/(CREATE TABLE "?boards\b[^;]*?PRIMARY KEY)/, '$1 ON CONFLICT REPLACE');
  if (changed === sql) throw new Error('The key of boards was not found.');
  return changed;
}

/** Installs tests/fixtures/queries. `db` has full rights. */
export async function installQueries() {
  const setUp = select1Records
    .filter(([head]) => head === 'statement ok')
    .map(([, ...sql]) => `${sql.join('\n')};`);
  const migrations = {
    '001_schema.sql': withReplacingKey(generateMigration(schema, []).sql),
    '002_without_classes.sql': [WITHOUT_CLASSES, ...setUp].join('\n'),
    '003_note.sql': "INSERT INTO notes (id, owner, text) VALUES (0, x'01', 'ghost');",
    '004_no_note.sql': 'DELETE FROM notes;',
  };
  const host = new LocalHost({ pageCharges: false });
  const canister = host.install((await buildFixture('queries', { migrations })).wasm, {
    arg: initArg([admin]),
  });
  const as = (caller) => connect(schema, canister.transport(caller));

  /** Calls a method past the checks that the client makes, and gives its `Ok` or its `Err`. */
  function call({ name, mode, args, result }, request) {
    const { reply } = canister[mode](name, encode(args, [request, undefined]), { sender: admin });
    const [{ Ok, Err }] = decode([result], reply);
    return Err ?? Ok;
  }

  /** One operation, in the query model's own form. */
  function send(operation) {
    const result = call(METHODS.batch, { steps: [{ operation }] });
    return result[0] ?? result;
  }

  /** The instructions of the last query call that `work` makes. */
  async function costOf(work) {
    let cost = 0;
    const query = async (method, bytes) => {
      const { reply, instructions } = canister.query(method, bytes, { sender: admin });
      cost = Number(instructions);
      return reply;
    };
    await work(connect(schema, { ...canister.transport(admin), query }));
    return cost;
  }

  return { host, canister, db: as(admin), stranger: as(testPrincipal('stranger')), as, call, send, costOf };
}

let shared;

/** One copy for the suites that empty the tables they use, since an install takes a second. */
export const sharedQueries = () => (shared ??= installQueries());

/** A new copy that holds the groups and the items of the model. */
export async function installWithItems() {
  const installed = await installQueries();
  await installed.db.groups.insertMany(GROUPS);
  await installed.db.items.insertMany(ITEMS);
  return installed;
}

/** The rows of page after page. It gives up at 200 rows, in case a cursor leads in a circle. */
export async function allPages(table, options) {
  const rows = [];
  let after = null;
  do {
    const page = await table.page({ ...options, after });
    rows.push(...page.rows);
    after = page.next;
  } while (after !== null && rows.length < 200);
  return rows;
}
