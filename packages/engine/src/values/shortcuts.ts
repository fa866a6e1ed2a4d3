import type { Literal } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import type { CallKind } from '../shared/meter.ts';
import { ADD_SHORTCUT, SET_CLASSIFIER } from '../shared/value-opcodes.ts';
import type { Decoder } from './decoder.ts';
import { addBytes, addLiterals, callWithPayload, type Payload } from './payload.ts';
import type { Format, Statement } from './statement.ts';

/** One statement of a shortcut. The kernel runs it with one argument, the caller's principal. */
export interface ShortcutRun {
  readonly statement: Statement;
  readonly format: Format;
  readonly rows?: { readonly slot: number; readonly width: number } | undefined;
  /** With a count outside these, the shortcut is given up. */
  readonly expect?: { readonly min: number; readonly max?: number } | undefined;
}

/** All that a method does for one class of callers and one shape, when no transaction is named and nothing fails. */
export interface Shortcut {
  /** The method's index among Azle's callbacks. */
  readonly method: number;
  readonly decoder: Decoder;
  readonly callerClass: string;
  /** Shortcuts that are metered have their own room, so they never keep others out. */
  readonly kind: CallKind;
  readonly shape: string;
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
      writes,
      runs,
      outcomes = NONE,
      reply,
      provedTable = NONE,
      declared,
    }) {
      const payload: Payload = [method, decoder.handle, kind, callerClass, shape];
      const bytes = declared ? declaredBytes(declared) : typeof reply === 'object' ? reply : NO_BYTES;
      if (!bytes) return;
      addBytes(payload, bytes);
      const countedRun = reply === 'count' ? runs.findIndex(({ expect }) => !expect) : NONE;
      payload.push(
        runs.length,
        Number(writes),
        outcomes,
        countedRun,
        provedTable,
        declared?.header.length ?? 0,
      );
      for (const { statement, format, rows, expect } of runs) {
        payload.push(statement.handle(), format, rows?.slot ?? NONE, rows?.width ?? 0);
        payload.push(
          Math.min(expect?.min ?? 0, GREATEST_COUNT),
          Math.min(expect?.max ?? Infinity, GREATEST_COUNT),
        );
      }
      if (callWithPayload(bridge, ADD_SHORTCUT, payload) === FAILED) throw takeError(bridge);
    },
  };
}
