// The result writers that put a request's results into the Candid reply.
import type { Caller, Database, ResultWriter, Route } from '#database';
import { Format, type ValueEngine } from '#engine';
import { encode, variant } from '#protocol';

export const OK: Uint8Array = encode([variant({ Ok: 'null' })], [{ Ok: null }]);

/** A reply that the kernel builds as the request runs. */
export interface Reply extends ResultWriter {
  /** Sent in place of what the kernel has built. */
  bytes?: Uint8Array | undefined;
}

/** What a method's `Ok` holds, and so the form in which the kernel writes rows for it. */
export const FORMATS = {
  ok: Format.None,
  count: Format.None,
  records: Format.Records,
  countedRecords: Format.CountedRecords,
  outcome: Format.Outcome,
  outcomes: Format.Outcome,
} as const;

export type ReplyForm = keyof typeof FORMATS;

export function replyIn(form: ReplyForm, { reply }: ValueEngine): Reply {
  const format = FORMATS[form];
  if (form === 'ok') return { format, bytes: OK };
  if (form === 'count') return { format, end: (count) => reply.writeCount(count) };
  const setCount: Reply['setCount'] = (count, hasRows) =>
    hasRows ? reply.setCount(count) : reply.addCount(format, count);
  if (format !== Format.Outcome) return { format, setCount };
  return { format, setCount, begin: (steps) => reply.beginOutcomes(form === 'outcomes' ? steps : undefined) };
}

/** Runs the call that has just been decoded, and answers it. */
export function runAndReply(
  route: Route,
  shape: string,
  caller: Caller,
  database: Database,
  reply: Reply,
): void {
  const { values } = database.engine;
  database.executor.run({ route, shape, caller, transaction: values.transactionId() }, reply);
  values.reply.send(reply.bytes);
}
