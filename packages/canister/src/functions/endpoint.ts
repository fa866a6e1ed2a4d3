// A function as a Candid method.
import { earlierReply, keepReply, type Caller, type KeyedRequest, type LocalRunner } from '#database';
import { appendToReply, SqliteError } from '#engine';
import { Mismatch, Refusal, toWire, type Form, type Signature, type WireReader } from '#functions';
import { encode, fullHeader, nodeOf, variant } from '#protocol';
import { CisternError, failure, LIMITS, type Slot } from '#schema';
import type { Endpoint } from '../candid/endpoint.ts';
import { log } from '../ic.ts';
import { directRows } from './direct-rows.ts';
import type { FixedRead } from './fixed-read.ts';
import type { FunctionGuard } from './guard.ts';
import { readOffer } from './read-shortcut.ts';
import type { Body, BodyRunner } from './run-body.ts';

/** Characters of one failure. The IC keeps only a few kilobytes of log. */
const MOST_LOGGED = 1000;
/** The input of a message with a shorter shape is too small to be costly. */
const SHORT_SHAPE = 1000;
/** About what a value of an input costs in each of the two steps that cannot be stopped: taking it in, and zod. */
const INSTRUCTIONS_PER_VALUE = 20_000;

export interface Implemented {
  readonly signature: Signature;
  readonly guard: FunctionGuard;
  readonly body: Body;
  /** What the body does, if it is a fixed read. */
  readonly read?: FixedRead;
  /** Whether a caller with no grant may call it. */
  readonly isOpen: boolean;
}

export function functionEndpoint(
  { signature, guard, body, read }: Implemented,
  bodies: BodyRunner,
  openRunner: () => LocalRunner,
): Endpoint {
  const { name, method, input, output } = signature;
  // A reply names only the case that it uses, whose index is then 0.
  const header = Uint8Array.of(...fullHeader([variant({ Ok: output.type })]), 0);
  const outputNode = nodeOf(output.type);

  function answer(shape: string, caller: Caller, runner: LocalRunner): void {
    const { database } = runner;
    const { values, sql, meter } = database.engine;
    const needed =
      meter.isOpen && shape.length > SHORT_SHAPE ? shape.split(',').length * INSTRUCTIONS_PER_VALUE : 0;
    const args = JSON.parse(shape) as unknown[];
    const key = args[input ? 1 : 0] as Slot | null | undefined;
    const keyed: KeyedRequest | undefined = key
      ? {
          owner: caller.id,
          key: values.read(key) as string,
          digest: `${name} ${values.requestDigest()}`,
          time: database.now(),
        }
      : undefined;
    const earlier = keyed && earlierReply(sql, keyed);
    if (earlier) {
      values.reply.send(earlier);
      return;
    }

    if (needed > 0) meter.check(needed);
    const given = input?.fromWire(args[0], inputReader(runner));
    if (needed > 0) meter.check(needed);
    const writeRows = (request: Parameters<typeof directRows>[0], form: Form, reader: Caller): unknown =>
      directRows(request, form, runner, reader);
    const { shard } = database;
    const confined: Body = shard ? (context) => shard.runFunction(() => body(context)) : body;
    bodies.run(signature, confined, given, { runner, caller, writeRows }, (wire) => {
      values.reply.begin(header);
      appendToReply(values.reply, outputNode, wire);
      if (keyed) keepReply(database, keyed, caller);
    });
    values.reply.send();
  }

  let offer: Endpoint['ownShortcuts'];
  return {
    method,
    guard,
    ownShortcuts: read && ((access) => (offer ??= readOffer(signature, read, header, openRunner()))(access)),
    handle(shape, { id }, { acl, embeddedAccess, engine }) {
      try {
        try {
          // A body reaches tables that have no endpoints, too.
          answer(shape, acl.caller(id, embeddedAccess), openRunner());
        } catch (error) {
          if (!(error instanceof Refusal) || error.declaration !== signature.declaration) throw error;
          engine.values.reply.send(refusalReply(signature, error as Refusal));
        }
      } catch (error) {
        throw error instanceof CisternError || error instanceof SqliteError ? error : concealed(name, error);
      }
    },
  };
}

/** zod cannot be stopped safely while it parses, so a metered call's lists are limited beforehand. */
function inputReader({ database }: LocalRunner): WireReader {
  const { values, meter } = database.engine;
  let itemsLeft = meter.isOpen ? LIMITS.functionInputItems : Infinity;
  return {
    operand: (slot: Slot) => values.read(slot),
    // zod recurses, on a stack whose overflow would be a trap.
    onLevel(level) {
      if (level <= LIMITS.functionInputDepth) return;
      throw failure(
        'LIMIT_EXCEEDED',
        `A function's input may be at most ${LIMITS.functionInputDepth} levels deep.`,
      );
    },
    onList(length) {
      if ((itemsLeft -= length) >= 0) return;
      throw failure(
        'LIMIT_EXCEEDED',
        `A caller with no grant may send a function at most ${LIMITS.functionInputItems} items of lists. Send them in several calls.`,
      );
    },
  };
}

function refusalReply({ name, method, refusals }: Signature, refusal: Refusal): Uint8Array {
  const { code, reason } = refusal;
  const message = (refusal.message as string & { toWellFormed(): string }).toWellFormed();
  try {
    const details = { [reason]: toWire(refusals.get(reason) as Form, refusal.details) };
    const Err = { error: { PreconditionFailed: message }, code, message, rule: reason, details };
    return encode([method.result], [{ Err }]);
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    throw new TypeError(`The function ${name} refused with a wrong value: ${error.describe(reason)}`);
  }
}

/** An exception may hold anything that the body has seen. A trap would also undo the count of what the call has spent. */
function concealed(name: string, error: unknown): CisternError {
  const { message, stack = '' } =
    error instanceof Error ? error : { message: 'It threw something that is not an Error.', stack: '' };
  log(`${name} failed: ${message}\n${stack}`.slice(0, MOST_LOGGED).replace(/\p{Surrogate}/gu, '?'));
  return failure('FUNCTION_FAILED', `${name} failed, and changed nothing. The canister's log says why.`);
}
