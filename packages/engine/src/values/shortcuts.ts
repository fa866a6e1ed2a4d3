import type { Literal } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import type { CallKind } from '../shared/meter.ts';
import type { RunField, ShortcutField } from '../shared/payload-fields.ts';
import { ShortcutAction } from '../shared/transactions.ts';
import { ADD_SHORTCUT, SET_CLASSIFIER } from '../shared/value-opcodes.ts';
import type { KeyCounter } from '../transaction-records.ts';
import type { Decoder } from './decoder.ts';
import {
  addBytes,
  addLiterals,
  callWithPayload,
  type Field,
  type Fields,
  type Payload,
  type RecordWriter,
} from './payload.ts';
import type { Format, Statement } from './statement.ts';

/** One statement of a shortcut. The kernel runs it with one argument, the caller's principal. */
export interface ShortcutRun {
  readonly statement: Statement;
  readonly format: Format;
  readonly rows?: { readonly slot: number; readonly width: number } | undefined;
  /** With a count outside these, the shortcut is given up. */
  readonly expect?: { readonly min: number; readonly max?: number } | undefined;
  /** For an insert that generates keys. These are as for `TransactionRecords.holdKeys`. */
  readonly keys?: { readonly counter: KeyCounter; readonly mostHeld: number | undefined } | undefined;
  /** It follows such an insert, and runs only if SQLite chose the keys. */
  readonly checksChosenKeys?: boolean;
  /** It runs only if the statement before it reached no row. */
  readonly followsNoRow?: boolean;
}

/** A class of callers, and the rights that a program relies on, as the numbers that a transaction's record holds. */
export interface UsedRights {
  readonly classNumber: number;
  readonly needs: Int32Array;
}

/** All that a method does for one class of callers and one shape, when nothing fails. */
export interface Shortcut {
  /** The method's index among Azle's callbacks. */
  readonly method: number;
  readonly decoder: Decoder;
  readonly callerClass: string;
  /** Shortcuts that are metered have their own room, so they never keep others out. */
  readonly kind: CallKind;
  readonly shape: string;
  /** By default it runs its statements, outside transactions. The `reply` of `Begin` lacks only the id. */
  readonly action?: ShortcutAction;
  /** A run in a transaction notes these. A commit is taken only if all of the transaction ran as this class. */
  readonly rights?: UsedRights | undefined;
  readonly writes: boolean;
  readonly runs: readonly ShortcutRun[];
  /** As for `reply.beginOutcomes`. */
  readonly outcomes?: number | undefined;
  /** In place of the reply that the runs write: these bytes, or the count of the one run that expects nothing. */
  readonly reply?: Uint8Array | 'count' | undefined;
  /** In place of any runs: the reply is a proof from this certified table. */
  readonly provedTable?: number;
  /**
   * For runs in a declared format: the bytes that start the reply, and the values for the slots after the message's.
   * The first of those slots is the caller's.
   */
  readonly declared?: { readonly header: Uint8Array; readonly constants: readonly Literal[] } | undefined;
}

/** Calls that the kernel answers before JavaScript is entered. One lasts until a statement of it is disposed of. */
export interface Shortcuts {
  /** Sets, once, the query that gives the class of the caller `?1` as text. */
  classifyBy(sql: string): void;
  add(shortcut: Shortcut): void;
}

const NONE = -1;
const NO_BYTES = new Uint8Array();
const GREATEST_COUNT = 2 ** 31 - 1;

/** The header, then the constants as a payload. Undefined if one of them is bytes, which a payload's text cannot hold. */
function declaredBytes({ header, constants }: NonNullable<Shortcut['declared']>): Uint8Array | undefined {
  const payload: Payload = [];
  addLiterals(payload, constants);
  if (payload.attached) return undefined;
  return Uint8Array.from([...header, ...new TextEncoder().encode(JSON.stringify(payload))]);
}

function addRun(
  payload: Payload,
  { statement, format, rows, expect, keys, checksChosenKeys, followsNoRow }: ShortcutRun,
): void {
  (payload as RecordWriter<RunField.End>).push(
    statement.handle() as Field<RunField.Statement>,
    format as Field<RunField.Format>,
    (rows?.slot ?? NONE) as Field<RunField.RowsSlot>,
    (rows?.width ?? 0) as Field<RunField.Width>,
    Math.min(expect?.min ?? 0, GREATEST_COUNT) as Field<RunField.Least>,
    Math.min(expect?.max ?? Infinity, GREATEST_COUNT) as Field<RunField.Most>,
    (keys?.counter ?? 0) as Field<RunField.Counter>,
    (keys?.mostHeld ?? 0) as Field<RunField.MostHeld>,
    (checksChosenKeys ? 1 : 0) as Field<RunField.ChecksChosenKeys>,
    (followsNoRow ? 1 : 0) as Field<RunField.FollowsNoRow>,
  );
}

export function shortcuts(bridge: Bridge): Shortcuts {
  return {
    classifyBy(sql) {
      if (callWithPayload(bridge, SET_CLASSIFIER, [sql]) === FAILED) throw takeError(bridge);
    },
    add({
      method,
      decoder,
      callerClass,
      kind,
      shape,
      action = ShortcutAction.Run,
      rights,
      writes,
      runs,
      outcomes = NONE,
      reply,
      provedTable = NONE,
      declared,
    }) {
      const bytes = declared ? declaredBytes(declared) : typeof reply === 'object' ? reply : NO_BYTES;
      if (!bytes) return;
      const payload: Payload = [
        method as Field<ShortcutField.Method>,
        decoder.handle as Field<ShortcutField.Decoder>,
        kind as Field<ShortcutField.Kind>,
        runs.length as Field<ShortcutField.Runs>,
        Number(writes) as Field<ShortcutField.Writes>,
        outcomes as Field<ShortcutField.Outcomes>,
        (reply === 'count'
          ? runs.findIndex(({ expect }) => !expect)
          : NONE) as Field<ShortcutField.CountedRun>,
        provedTable as Field<ShortcutField.ProvedTable>,
        (declared?.header.length ?? 0) as Field<ShortcutField.HeaderLength>,
        action as Field<ShortcutField.Action>,
        (rights?.classNumber ?? 0) as Field<ShortcutField.ClassNumber>,
        (rights?.needs.length ?? 0) as Field<ShortcutField.Needs>,
        (runs.at(-1)?.statement.handle() ?? 0) as Field<ShortcutField.Neighbour>,
      ] satisfies Fields<ShortcutField.End>;
      payload.push(callerClass, shape);
      addBytes(payload, bytes);
      for (const run of runs) addRun(payload, run);
      if (rights) payload.push(...rights.needs);
      if (callWithPayload(bridge, ADD_SHORTCUT, payload) === FAILED) throw takeError(bridge);
    },
  };
}
