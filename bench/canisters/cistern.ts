// A database with its endpoints, and beside them methods that run a job through the embedded API or on the engine.
import { IDL, msgReply, query, update } from 'azle';
import { databaseCanister } from 'cistern-db/canister';
import { canisterBridge } from '../../packages/engine/src/bridge/canister-bridge.ts';
import { createEngine } from '../../packages/engine/src/create-engine.ts';
import { onEngine } from './bare-engine.ts';
import { JOBS, type Task } from './jobs.ts';
import { schema } from './schema.ts';
import { CREATE_INDEXES } from './tables.ts';

const MIB = 2 ** 20;
// The rolled-back transaction rewrites a whole index.
const Database = databaseCanister({ schema, transactions: { bytesEach: 40 * MIB, bytesInAll: 40 * MIB } });

/** A Candid nat32, of which only the last four bytes change. */
const reply = Uint8Array.of(0x44, 0x49, 0x44, 0x4c, 0, 1, 0x79, 0, 0, 0, 0);
const replyView = new DataView(reply.buffer);
const ROLLED_BACK = new Error('Rolled back on purpose.');

let chosen: () => number;

function runChosen(): void {
  replyView.setUint32(reply.length - 4, chosen(), true);
  msgReply(reply);
}

function embedded({ job, span, ending }: Task): () => number {
  const { typed } = JOBS[job];
  const db = Database.asCaller();
  if (!ending) return () => typed(db, span);
  return () => {
    let count = 0;
    try {
      db.transaction((tx) => {
        count = typed(tx, span);
        if (ending !== 'commit') throw ROLLED_BACK;
      });
    } catch (error) {
      if (error !== ROLLED_BACK) throw error;
    }
    return count;
  };
}

/** A job is chosen in one call and run in the next, so that the measured call has no arguments to decode. */
class Jobs {
  @update([IDL.Text])
  choose_embedded(task: string): void {
    chosen = embedded(JSON.parse(task) as Task);
  }

  @update([IDL.Text])
  choose_engine(task: string): void {
    chosen = onEngine(JSON.parse(task) as Task);
  }

  @update([])
  choose_nothing(): void {
    chosen = () => 0;
  }

  @update([])
  choose_indexes(): void {
    const { sql } = createEngine(canisterBridge());
    chosen = () => {
      sql.script(CREATE_INDEXES);
      return 0;
    };
  }

  @update([], IDL.Nat32, { manual: true })
  run_update(): void {
    runChosen();
  }

  @query([], IDL.Nat32, { manual: true })
  run_query(): void {
    runChosen();
  }
}

export default [Database, Jobs];
