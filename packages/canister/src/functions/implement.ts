import { connectionOf, type LocalRunner } from '#database';
import {
  definitionIn,
  inputToWire,
  type Declarations,
  type Functions,
  type Signature,
  type WireReader,
} from '#functions';
import { failure, type Literal, type Schema } from '#schema';
import type { Extension } from '../extension.ts';
import { prepareFormats } from './direct-rows.ts';
import { functionEndpoint, type Implemented } from './endpoint.ts';
import { bodyOfRead, fixedRead } from './fixed-read.ts';
import { guardOf } from './guard.ts';
import { BodyRunner, type Body } from './run-body.ts';
import type { Bodies, Implementation } from './types.ts';

const LITERALS: WireReader = { operand: ({ value }: Literal) => value };

function bodyOf(schema: Schema, signature: Signature, body: unknown): Pick<Implemented, 'body' | 'read'> {
  const { name } = signature;
  if (typeof body === 'object' && body !== null) {
    const read = fixedRead(schema, signature, body);
    return { body: bodyOfRead(read), read };
  }
  if (typeof body !== 'function') throw failure('INVALID_SCHEMA', `The function '${name}' has no body.`);
  if (body.constructor.name === 'AsyncFunction')
    throw failure(
      'INVALID_SCHEMA',
      `The function '${name}' is one transaction, so its body cannot be async.`,
    );
  return { body: body as Body };
}

/** Values take the same way as in a remote call, short of bytes, so both give the same answers. */
function callLocally(
  { signature, guard, body }: Implemented,
  bodies: BodyRunner,
  db: object,
  given: unknown,
): unknown {
  const { runner, caller } = connectionOf(db);
  const { name, input, output } = signature;
  return runner.database.engine.meter.uninterrupted(() => {
    if (!guard.admits(caller)) throw failure('ACCESS_DENIED', `${name} needs ${guard.needs}.`);
    const wire = inputToWire(signature, given);
    return bodies.run(signature, body, input?.fromWire(wire, LITERALS), { runner, caller }, (result) =>
      output.fromWire(result, LITERALS),
    );
  });
}

function extensionOf(all: readonly Implemented[], bodies: BodyRunner, isMetered: boolean): Extension {
  let opened: LocalRunner | undefined;
  const endpoints = all.map((one) => functionEndpoint(one, bodies, () => opened as LocalRunner));
  // A query method cannot count what it spends, so each has an update method that stands in for it.
  const standIns = endpoints
    .filter(({ method }, index) => isMetered && method.mode === 'query' && all[index]?.isOpen)
    .map((endpoint) => ({
      ...endpoint,
      method: { ...endpoint.method, name: `metered_${endpoint.method.name}`, mode: 'update' as const },
    }));
  return {
    endpoints: () => [...endpoints, ...standIns],
    start(runner) {
      opened = runner;
      runner.servesStrangers ||= all.some(({ isOpen }) => isOpen);
      for (const { signature } of all)
        if (signature.method.mode === 'query') prepareFormats(signature.output, runner);
    },
  };
}

/**
 * Gives declared functions their bodies. Pass the result to `databaseCanister` as `functions`.
 *
 * @example
 * export const logic = implement(functions, {
 *   countPosts: ({ input, fullDb }) => fullDb.posts.count({ where: { author_id: input.author } }),
 * });
 */
export function implement<Of extends Schema, Declared extends Declarations>(
  functions: Functions<Of, Declared>,
  bodies: NoInfer<Bodies<Of, Declared>>,
): Implementation<Of, Declared> {
  const { schema, signatures } = definitionIn(functions, 'implement');
  const given = Object(bodies) as Record<string, unknown>;
  const extra = Object.keys(given).find((name) => !Object.hasOwn(functions, name));
  if (extra !== undefined) throw failure('INVALID_SCHEMA', `'${extra}' has a body, but is not declared.`);
  const all = signatures.map((signature): Implemented => {
    const { name, declaration } = signature;
    const isOpen = declaration.allow === 'anyone' || declaration.allow === 'signedIn';
    return {
      signature,
      guard: guardOf(schema, declaration),
      isOpen,
      ...bodyOf(schema, signature, given[name]),
    };
  });
  const runner = new BodyRunner(schema);
  return {
    on: (db) =>
      Object.fromEntries(
        all.map((one) => [one.signature.name, (input: unknown) => callLocally(one, runner, db, input)]),
      ) as never,
    openNames: all.filter(({ isOpen }) => isOpen).map(({ signature }) => signature.name),
    extend(served, isMetered) {
      if (served !== schema)
        throw failure(
          'INVALID_SCHEMA',
          'These functions were declared for another schema than this canister has.',
        );
      return extensionOf(all, runner, isMetered);
    },
  };
}
