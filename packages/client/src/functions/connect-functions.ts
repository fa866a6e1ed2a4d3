// Nothing else in the client imports this, so an application with no functions carries none of it.
import {
  definitionIn,
  inputToWire,
  Refusal,
  type Declarations,
  type Functions,
  type GivenInput,
  type Output,
  type Signature,
  type Taking,
  type WireReader,
} from '#functions';
import { each, opt, record, variant } from '#protocol';
import { countOf, hasCode, invalidQuery, optionsOf, type CisternError, type Schema } from '#schema';
import { fromFailure, type Failure } from '../calls/failures.ts';
import { messageFor, Messenger } from '../calls/messenger.ts';
import type { RemoteMethod } from '../calls/remote-method.ts';
import { DEFAULT_RESENDS } from '../defaults.ts';
import type { Transport } from '../transport.ts';
import type { ConnectOptions } from '../types.ts';

export interface UpdateCallOptions {
  /** For a day, the same call under the same key is applied once, and gives the same result again. */
  readonly idempotencyKey?: string;
}

/** An application's functions, as `connectFunctions` gives them: `FunctionClient<typeof functions>`. */
export type FunctionClient<Declared> = {
  readonly [Name in keyof Declared & string]: (
    ...args: Taking<
      GivenInput<Declared[Name]>,
      Declared[Name] extends { kind: 'update' } ? [options?: UpdateCallOptions] : []
    >
  ) => Promise<Output<Declared[Name]>>;
};

type FunctionFailure = Failure & { readonly details?: Readonly<Record<string, unknown>> };

const DECODED: WireReader = { operand: (value) => value };

function errorOf({ declaration, refusals }: Signature, given: FunctionFailure): CisternError {
  const reason = given.rule ?? '';
  const form = refusals.get(reason);
  // A reason from a later version of the application is a failure like any other.
  if (!form || !given.details) return fromFailure(given);
  return new Refusal(declaration, reason, given.message, form.fromWire(given.details[reason], DECODED));
}

function remoteFunction(signature: Signature): RemoteMethod<unknown> {
  const { method, output, detailsType } = signature;
  const Err = record({
    ...each(['code', 'message'], 'text'),
    ...each(['table', 'column', 'rule'], opt('text')),
    ...each(['row', 'step'], opt('nat32')),
    details: detailsType,
  });
  return {
    ...method,
    results: [variant({ Ok: output.type, Err })],
    unwrap(reply: { Ok: unknown } | { Err: FunctionFailure }) {
      if ('Ok' in reply) return output.fromWire(reply.Ok, DECODED);
      throw errorOf(signature, reply.Err);
    },
  };
}

/** The codec makes its readers and writers once for each type, so the types must last. */
const remotes = new WeakMap<Signature, RemoteMethod<unknown>>();

/** Makes one call. It depends on nothing but the messenger, which may differ from call to call. */
export async function callFunction(
  messenger: Messenger,
  signature: Signature,
  input: unknown,
  given?: unknown,
): Promise<unknown> {
  const remote = remotes.get(signature) ?? remoteFunction(signature);
  remotes.set(signature, remote);
  const { name, mode } = remote;
  const options = optionsOf(undefined, name, given, mode === 'update' ? ['idempotencyKey'] : []);
  const { idempotencyKey } = options;
  // A key that was meant but is undefined would leave a retry unguarded.
  if ('idempotencyKey' in options && typeof idempotencyKey !== 'string')
    invalidQuery(undefined, 'idempotencyKey must be a string.');
  const wire = inputToWire(signature, input);
  const args = signature.input ? [wire] : [];
  if (idempotencyKey !== undefined)
    return messenger.repeatWrite(
      remote,
      messageFor(remote, [...args, { kind: 'text', value: idempotencyKey }]),
    );
  const message = messageFor(remote, args);
  if (mode === 'update') return messenger.send(remote, message);
  try {
    return await messenger.repeat(remote, message);
  } catch (error) {
    if (!hasCode(error, 'METERED_CALL_NEEDED')) throw error;
    return messenger.consensus().repeat({ ...remote, name: `metered_${name}` }, message);
  }
}

/**
 * Gives the functions of the canister that `transport` leads to. Connecting sends nothing.
 *
 * @example
 * const api = connectFunctions(functions, agentTransport(agent, canisterId));
 * const count = await api.countPosts({ author: 1 });
 */
export function connectFunctions<Of extends Schema, Declared extends Declarations>(
  functions: Functions<Of, Declared>,
  transport: Transport,
  options?: Pick<ConnectOptions, 'reads' | 'resends'>,
): FunctionClient<Declared> {
  const { signatures } = definitionIn(functions, 'connectFunctions');
  const { query, update } = Object(transport) as Partial<Transport>;
  if (!query || !update)
    invalidQuery(undefined, 'connectFunctions takes a transport second, such as agentTransport(agent, id).');
  const given = optionsOf(undefined, 'connectFunctions', options, ['reads', 'resends']);
  const { reads = 'query', resends = DEFAULT_RESENDS } = given;
  if (reads !== 'query' && reads !== 'consensus')
    invalidQuery(undefined, "reads must be 'query' or 'consensus'.");
  const messenger = new Messenger(transport, countOf(undefined, 'resends', resends), reads === 'consensus');
  return Object.fromEntries(
    signatures.map((signature) => [
      signature.name,
      (input: unknown, callOptions: unknown) => callFunction(messenger, signature, input, callOptions),
    ]),
  ) as never;
}
