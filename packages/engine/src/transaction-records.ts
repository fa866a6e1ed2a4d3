import type { Bridge } from './bridge/bridge.ts';
import { FAILED, takeError } from './kernel-error.ts';
import {
  ADD_COUNTER,
  ADD_TRANSACTION,
  APPLY_TRANSACTION,
  COUNT_EXPIRED,
  DESCRIBE_OLDEST,
  DESCRIBE_TRANSACTION,
  END_TRANSACTION,
  FIRST_ID,
  FIRST_KEY,
  HOLD_KEYS,
  IS_MEMORY_SHORT,
  IS_PRUNING_DUE,
  LAST_ID,
  LIST_NEEDS,
  NEXT_ID,
  NOTE_PRUNED,
  NOTE_USE,
  NOTE_WRITE,
  READ_KEY_FLOOR,
  START_TRANSACTIONS,
  WAS_ABORTED_BY_OTHER,
} from './shared/transactions.ts';
import type { Branch } from './storage/storage-engine.ts';

/** A copy of a transaction's record. Owners are principals in hex, and times are in milliseconds. */
export interface OpenTransaction {
  readonly id: number;
  readonly owner: string;
  readonly hasGrant: boolean;
  readonly branch: Branch;
  readonly lastUsed: number;
  /** Its snapshot is gone, so it can only be aborted. */
  readonly isEvicted: boolean;
}

export interface RecordSettings {
  readonly lifetime: number;
  /** A shortcut begins a transaction only while fewer than this are open. */
  readonly freePlaces: number;
  /** Records a commit. It takes the id, the owner's bytes and the time, and may run twice for one id. */
  readonly commitSql: string;
  /** One commit in so many is left to TypeScript. */
  readonly pruneEvery: number;
}

/** Stands for a table with a generated key. */
export type KeyCounter = number & { readonly isKeyCounter: true };

const ALL = 2 ** 31 - 1;

/** The transactions that span calls. The kernel holds their records, because its shortcuts use them too. */
export class TransactionRecords {
  readonly #bridge: Bridge;
  readonly #counters = new Map<string, KeyCounter>();

  constructor(bridge: Bridge) {
    this.#bridge = bridge;
  }

  /** Call it before `nextId` and `lastId`. Every id from before the last upgrade is below it. */
  firstId(): number {
    return this.#id(this.#call(FIRST_ID));
  }

  nextId(): number {
    return this.#id(this.#call(NEXT_ID));
  }

  lastId(): number {
    return this.#id(this.#call(LAST_ID));
  }

  /** Call it once, before the first `add`. */
  start({ lifetime, freePlaces, commitSql, pruneEvery }: RecordSettings): void {
    const { ints, floats } = this.#bridge;
    floats[1] = lifetime;
    ints[0] = freePlaces;
    ints[1] = pruneEvery;
    this.#checked(this.#bridge.callWithText(START_TRANSACTIONS, commitSql));
  }

  /** Opens a branch for a new transaction, and returns the transaction's id. */
  add(owner: string, hasGrant: boolean, now: number): number {
    this.#bridge.ints[0] = hasGrant ? 1 : 0;
    this.#bridge.floats[1] = now;
    return this.#id(this.#bridge.callWithText(ADD_TRANSACTION, owner));
  }

  find(id: number): OpenTransaction | undefined {
    if (this.#call(DESCRIBE_TRANSACTION, id) === 0) return undefined;
    return JSON.parse(this.#bridge.takeText()) as OpenTransaction;
  }

  oldest(count = ALL): OpenTransaction[] {
    this.#call(DESCRIBE_OLDEST, 0, count);
    return JSON.parse(`[${this.#bridge.takeText()}]`) as OpenTransaction[];
  }

  /** Those that are past their time are the oldest. */
  count(now: number): { readonly expired: number; readonly live: number } {
    this.#bridge.floats[1] = now;
    const expired = this.#call(COUNT_EXPIRED);
    return { expired, live: (this.#bridge.ints[0] as number) - expired };
  }

  /** Whether branches hold three quarters of what they may. */
  isMemoryShort(): boolean {
    return this.#call(IS_MEMORY_SHORT) === 1;
  }

  /** Comes before each operation. True if memory is short, and others are open. */
  noteUse(id: number, now: number, callerClass: number, needs: Int32Array): boolean {
    const { ints, floats } = this.#bridge;
    floats[0] = id;
    floats[1] = now;
    ints[0] = callerClass;
    return this.#checked(this.#bridge.callWithBytes(NOTE_USE, new Uint8Array(needs.buffer))) === 1;
  }

  noteWrite(id: number): void {
    this.#call(NOTE_WRITE, id);
  }

  /** All that `noteUse` and shortcuts have noted. */
  needs(id: number): Int32Array {
    this.#call(LIST_NEEDS, id);
    return new Int32Array(this.#bridge.takeBytes().slice().buffer);
  }

  /** Commits its writes, with the record of that. False for a conflict. After an error it can be tried again. */
  apply(id: number, now: number): boolean {
    this.#bridge.floats[1] = now;
    return this.#call(APPLY_TRANSACTION, id) === 1;
  }

  /** Closes its branch, and frees its keys. */
  end(id: number, isAborted: boolean): void {
    this.#call(END_TRANSACTION, id, isAborted ? 1 : 0);
  }

  /** Only the last 4,096 that were aborted are remembered. */
  wasAbortedByOther(id: number, owner: string): boolean {
    this.#bridge.floats[0] = id;
    return this.#bridge.callWithText(WAS_ABORTED_BY_OTHER, owner) === 1;
  }

  /** Whether the next commit is the one in `pruneEvery`. That holds until `notePruned`. */
  isPruningDue(): boolean {
    return this.#call(IS_PRUNING_DUE) === 1;
  }

  notePruned(): void {
    this.#call(NOTE_PRUNED);
  }

  /** `sql` gives the greatest key that the table has had. It is compiled when a transaction first needs it. */
  counter(sql: string): KeyCounter {
    const counter = this.#counters.get(sql) ?? this.#checked(this.#bridge.callWithText(ADD_COUNTER, sql));
    this.#counters.set(sql, counter as KeyCounter);
    return counter as KeyCounter;
  }

  /** Comes before each call in a transaction that may insert into the table, and before its branch is entered. */
  readKeyFloor(id: number, counter: KeyCounter): void {
    this.#call(READ_KEY_FLOOR, id, counter);
  }

  /** The first key that is free in every open transaction. Outside one, undefined when SQLite may choose. */
  firstKey(counter: KeyCounter, id = 0): bigint | undefined {
    this.#call(FIRST_KEY, id, counter);
    const key = this.#bridge.bigints[0] as bigint;
    // Past the last key, the register has wrapped round.
    return key === 0n ? undefined : key < 0n ? -key : key;
  }

  /** The keys below `next` are taken. With `mostHeld`, other writers pass over only so many of them. */
  holdKeys(id: number, counter: KeyCounter, next: bigint, mostHeld = 0): void {
    this.#bridge.bigints[0] = next;
    this.#bridge.ints[1] = mostHeld;
    this.#call(HOLD_KEYS, id, counter);
  }

  #call(opcode: number, id = 0, argument = 0): number {
    this.#bridge.floats[0] = id;
    this.#bridge.ints[0] = argument;
    return this.#checked(this.#bridge.call(opcode));
  }

  #checked(result: number): number {
    if (result === FAILED) throw takeError(this.#bridge);
    return result;
  }

  #id(result: number): number {
    this.#checked(result);
    return this.#bridge.floats[0] as number;
  }
}
