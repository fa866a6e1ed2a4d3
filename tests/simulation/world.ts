import { isDeepStrictEqual } from 'node:util';
import { deflateSync } from 'node:zlib';
import { CallRejected, initArg, LocalHost } from 'cistern-db/testing';
import { decode } from '../../packages/protocol/src/candid/decode.ts';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { faultsOf } from '../../packages/testing/src/faults.ts';
import { compressed } from '../support/compressed.ts';
import { codeOf, PRINCIPALS } from './messages.ts';
import { Data } from './model/data.ts';
import { FULL_RIGHTS, Rights } from './model/rights.ts';
import { Random } from './random.ts';

export const DAY = 24 * 60 * 60 * 1000;

/** Far less than a client compresses, so that most forms of request come both ways. */
const LEAST_COMPRESSED_BYTES = 100;

function brief(key, value) {
  if (key === 'transaction') return value && `${value.id}`;
  if (typeof value === 'bigint') return `${value}`;
  if (typeof value === 'string' && value.length > 300) return `${value.slice(0, 40)}... (${value.length})`;
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  return Array.isArray(value) && value.length > 30 ? [...value.slice(0, 3), `... (${value.length})`] : value;
}

export const show = (value) => JSON.stringify(value, brief)?.replaceAll(/\\?"/g, '');

/** The canister did what the model does not allow. */
class Divergence extends Error {}

export function insist(holds, what, ...details) {
  if (!holds) throw new Divergence([what, ...details.map(show)].join('\n'));
}

export function same(actual, expected, what) {
  if (isDeepStrictEqual(actual, expected)) return;
  throw new Divergence(`${what}\ncanister: ${show(actual)}\nmodel: ${show(expected)}`);
}

/** One canister, the model of it, and the faults that it is under. */
export class World {
  data = new Data();
  grants = new Map([
    ['root', FULL_RIGHTS],
    ['ann', FULL_RIGHTS],
    ['bob', ['read', 'insert', 'update', 'delete']],
  ]);
  /** The idempotency keys, by caller and key. */
  keys = new Map();
  /** The latest transactions, ended ones too. */
  transactions = [];
  /** All that was committed, in the order in which it claims to have happened. */
  history = [];
  uuids = new Set();
  /** Work that is put off: late messages, and what a caller does about a lost reply. */
  pending = [];
  backups = [];
  release = 'first';
  /** How many upgrades have gone through. */
  boots = 0;
  isDiskFull = false;
  isHeapFull = false;
  /** Whether rows are being written that are large beside the memory for transactions. */
  isHeavy = false;
  now = 0;
  /** The latest calls, for the report of a failure. */
  trail = [];
  #serial = 0;

  constructor(seed, releases, tally) {
    this.random = new Random(seed);
    this.releases = releases;
    this.tally = tally;
    this.host = new LocalHost({ seed });
    this.canister = this.host.install(releases.first, { arg: initArg([PRINCIPALS.root]) });
    this.faults = faultsOf(this.canister);
  }

  nextSerial = () => ++this.#serial;

  count(what) {
    this.tally[what] = (this.tally[what] ?? 0) + 1;
  }

  note(...entry) {
    if (this.trail.push(entry) > 8) this.trail.shift();
  }

  rightsOf(caller) {
    return new Rights(caller, this.grants.get(caller));
  }

  get open() {
    return this.transactions.filter(({ state }) => state === 'open');
  }

  /** The errors for want of room that any call may give just now. */
  get shortages() {
    return [this.isDiskFull && 'STORAGE_FULL', this.isHeapFull && 'OUT_OF_MEMORY'].filter(Boolean);
  }

  /** Whether the reply is an injected fault, after which nothing may have changed. */
  isFault({ code }) {
    if (code !== 'TRAP' && !this.shortages.includes(code)) return false;
    this.count(`fault: ${code}`);
    return true;
  }

  /** Gives `{ ok }` or `{ code }`. An update may be made to trap, as often as `traps` says. */
  call(caller, method, args, { traps = 0.04, asUpdate = method.mode === 'update', within = 4e6 } = {}) {
    const { random, canister } = this;
    const options = { sender: PRINCIPALS[caller], fromCanister: random.chance(0.9) };
    const message = this.#sometimesCompressed(encode(method.args, args));
    const trapAfter = asUpdate && random.chance(traps) ? random.magnitude(within / 200, within) : undefined;
    return this.trapping(trapAfter, () => {
      const { reply } = canister[asUpdate ? 'update' : 'query'](method.name, message, options);
      const [result] = decode([method.result], reply);
      if (result?.Err) return { code: codeOf(result.Err), error: result.Err };
      return { ok: typeof result === 'object' && 'Ok' in result ? result.Ok : result };
    });
  }

  #sometimesCompressed(message) {
    if (message.length < LEAST_COMPRESSED_BYTES || !this.random.chance(0.1)) return message;
    this.count('compressed message');
    return compressed(message.length, deflateSync(message));
  }

  /** Any trap but the injected one, and those by which the canister refuses, is a divergence. */
  trapping(trapAfter, work) {
    this.faults.trapAfter = trapAfter;
    try {
      return work();
    } catch (error) {
      if (!(error instanceof CallRejected)) throw error;
      const { message, rejectCode } = error;
      const refusal = rejectCode === 4 ? /([A-Z_]{6,}): / : /(?:refused\. |'(?=ACCESS_DENIED))([A-Z_]+): /;
      const code = refusal.exec(message)?.[1];
      if (code) return { code, error: message };
      insist(
        trapAfter !== undefined && this.faults.trapAfter === undefined,
        `The canister trapped: ${message}`,
      );
      return { code: 'TRAP' };
    } finally {
      this.faults.trapAfter = undefined;
    }
  }

  later(work) {
    this.pending.push(work);
  }
}
