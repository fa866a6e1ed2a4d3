// Copies of tables that only `changes` feeds. Each must equal what its reader may see.
import { decode, encode, METHODS } from '../../packages/protocol/src/index.ts';
import { cell, codeOf, PRINCIPALS } from './messages.ts';
import { POLICIES, shown } from './model/policies.ts';
import { canonical } from './model/requests.ts';
import { cellsOf, keyOf, TABLES } from './model/tables.ts';
import { Random } from './random.ts';
import { insist, same } from './world.ts';

const FED_TABLES = ['teams', 'members', 'notes', 'note_tags', 'seats', 'tasks'];
const READERS = ['root', 'bob', 'cy'];

const cells = (row) => row.map(cell);
const areEqual = (rows, others) =>
  rows.size === others.size &&
  [...rows].every(([key, row]) => others.get(key)?.every((value, at) => value === row[at]));

class Replica {
  rows = new Map();

  constructor(world, reader, table) {
    Object.assign(this, { world, reader, table });
  }

  /** What the reader sees just now, by the model. */
  visible() {
    const { world, reader, table } = this;
    const view = { rights: world.rightsOf(reader), data: world.data };
    const rows = world.data.rows(table).filter((row) => view.rights.reaches(table, 'read', row, view.data));
    return new Map(rows.map((row) => [`${keyOf(table, row)}`, cellsOf(table, shown(view, table, row))]));
  }

  /**
   * What, if it changes, may end a position: the reader's reach, the seats that decide it, a restore, or rows large
   * enough to fill the log.
   */
  circumstances() {
    const { world, reader, table } = this;
    const { 'restore: done': restores, 'heavy steps': heavy } = world.tally;
    const scope = world.rightsOf(reader).scope(table, 'read');
    const seats = scope === 'some' && table in POLICIES && world.data.seatChanges[reader];
    return `${scope} ${seats} ${restores} ${heavy}`;
  }

  /** A query call keeps no plan, and planning costs more than all else in a step. So only the prepared form is one. */
  ask(after, limit) {
    const { world, reader, table } = this;
    const blob = after && { kind: 'blob', value: after };
    const Changes = {
      table,
      columns: limit ? { All: null } : { Columns: TABLES[table].columns },
      after: blob,
      limit: limit && { kind: 'uint64', value: limit },
    };
    const { name, mode, args, result } = limit ? METHODS.batch : METHODS.batchQuery;
    const message = encode(args, [{ steps: [{ operation: { Changes } }] }, undefined]);
    const [reply] = decode(
      [result],
      world.canister[mode](name, message, { sender: PRINCIPALS[reader], fromCanister: true }).reply,
    );
    if (reply.Err) return { code: codeOf(reply.Err), error: reply.Err };
    const [[, , , next, more], ...changes] = reply.Ok[0].rows;
    return { next, more, changes };
  }

  /** Reads one page. With no position it takes one, and the rows, as a reader that was told to read afresh does. */
  read(limit) {
    const { world, reader, table } = this;
    const page = this.ask(this.after, limit);
    if (world.shortages.includes(page.code) || (page.code === 'REPLY_TOO_LARGE' && limit !== 1n)) return;
    const mayRead = world.rightsOf(reader).scope(table, 'read') !== undefined;
    insist(
      mayRead !== (page.code === 'ACCESS_DENIED'),
      `${reader} reads the feed of ${table}, or is denied.`,
      page,
    );
    if (!mayRead) return;
    if (page.code === 'POSITION_EXPIRED') {
      insist(
        this.since !== this.circumstances(),
        `${reader}'s position in ${table} expires for no reason.`,
        page,
      );
      world.count('replica: told to read afresh');
      this.after = undefined;
      return;
    }
    insist(!page.code, 'A feed cannot be read.', page);
    if (!this.after) Object.assign(this, { rows: this.visible(), since: this.circumstances() });
    for (const change of page.changes) this.apply(change);
    this.after = page.next;
    if (page.more) return;
    this.since = this.circumstances();
    const expected = this.visible();
    if (!areEqual(this.rows, expected)) {
      const [held, due] = [this.rows, expected].map((rows) =>
        canonical([...rows].map((entry) => entry.flat())),
      );
      same(held, due, `${reader}'s replica of ${table} differs.`);
    }
    world.count('replica: equal');
  }

  apply([kind, key, row]) {
    const id = cells(key).join(' ');
    insist(
      this.rows.has(id) === (kind !== 'insert'),
      `${this.reader}'s replica of ${this.table} gets a stray ${kind}.`,
      id,
    );
    if (row) this.rows.set(id, cells(row));
    else this.rows.delete(id);
    this.world.count(`replica: ${kind}`);
  }
}

/** Gives the function to call after each step. It has its own generator, so that it does not change what a seed does. */
export function replicasOf(world, seed) {
  const random = new Random(seed);
  const replicas = READERS.flatMap((reader) => FED_TABLES.map((table) => new Replica(world, reader, table)));
  for (const replica of replicas) replica.read();
  return () => {
    if (world.isHeavy) world.count('heavy steps');
    random.pick(replicas).read(random.pick([undefined, undefined, 1n, 5n]));
  };
}
