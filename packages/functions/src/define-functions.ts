import { failure, RIGHTS, type Schema } from '#schema';
import type { Declarations, FunctionDeclaration, Functions } from './declarations.ts';
import { isZodSchema } from './forms/zod-definition.ts';
import { signatureOf, type Signature } from './signature.ts';

interface Definition {
  readonly schema: Schema;
  readonly signatures: readonly Signature[];
}

/** A symbol, so that it is no function's name. */
const DEFINITION = Symbol('functions');
const OPTIONS = ['kind', 'allow', 'input', 'output', 'refusals'];
const NAME = /^[A-Za-z]\w*$/;

function refuse(name: string, problem: string): never {
  throw failure('INVALID_SCHEMA', `The function '${name}' ${problem}`);
}

function checkCallers(schema: Schema, name: string, allow: unknown): void {
  if (allow === undefined || allow === 'anyone' || allow === 'signedIn' || allow === 'anyGrant') return;
  // An empty list would ask nothing of anyone.
  if (!Array.isArray(allow) || allow.length === 0)
    refuse(name, "needs 'anyone', 'signedIn', 'anyGrant' or a list of grants for `allow`.");
  const rights: readonly unknown[] = RIGHTS;
  for (const grant of allow as unknown[]) {
    if (grant === 'manage' || grant === 'operate' || rights.includes(grant)) continue;
    const { table, right } = Object(grant) as { table: string; right: unknown };
    if (!schema.tables.has(table) || !rights.includes(right))
      refuse(name, `allows ${JSON.stringify(grant)}, which is not a grant of this database.`);
  }
}

function checkDeclaration(schema: Schema, name: string, given: unknown): void {
  if (!NAME.test(name)) refuse(name, 'needs a name of letters, digits and _, which starts with a letter.');
  // An object with a `then` cannot be returned from an async function.
  if (name === 'then' || name in Object.prototype)
    refuse(name, 'has a name that JavaScript uses. Rename it.');
  const { kind, allow, input, output, refusals = {} } = Object(given) as Record<string, unknown>;
  if (kind !== 'query' && kind !== 'update') refuse(name, "needs kind: 'query' or kind: 'update'.");
  const unknown = Object.keys(given as object).find((option) => !OPTIONS.includes(option));
  if (unknown !== undefined) refuse(name, `has no option '${unknown}'. There are: ${OPTIONS.join(', ')}.`);
  checkCallers(schema, name, allow);
  const schemas = Object.entries(Object(refusals) as object).map(([reason, type]): [string, unknown] => [
    `refusals.${reason}`,
    type ?? null,
  ]);
  for (const [part, type] of [...Object.entries({ input, output }), ...schemas])
    if (type !== undefined && !isZodSchema(type)) refuse(name, `needs a schema of zod 4 for ${part}.`);
}

/**
 * Declares an application's functions, in a file that both the canister and its callers import. `implement` gives
 * them their bodies, and `connectFunctions` calls them.
 *
 * @example
 * export const functions = defineFunctions(schema, {
 *   countPosts: { kind: 'query', allow: 'anyone', input: z.object({ author: z.uint32() }), output: z.int() },
 * });
 */
export function defineFunctions<Of extends Schema, const Declared extends Declarations>(
  schema: Of,
  declarations: Declared & {
    readonly [Name in keyof Declared]: Record<
      Exclude<keyof Declared[Name], keyof FunctionDeclaration>,
      never
    >;
  },
): Functions<Of, Declared> {
  if (!(Object(schema) as Partial<Schema>).api || typeof declarations !== 'object')
    throw failure(
      'INVALID_SCHEMA',
      'defineFunctions takes the result of defineSchema, then the functions by name.',
    );
  const signatures = Object.entries<FunctionDeclaration>(declarations).map(([name, declaration]) => {
    checkDeclaration(schema, name, declaration);
    return signatureOf(name, declaration);
  });
  const definition: Definition = { schema, signatures };
  return Object.defineProperty({ ...declarations }, DEFINITION, { value: definition }) as never;
}

/** `user` is the function that was given `functions`. */
export function definitionIn(functions: unknown, user: string): Definition {
  const definition = (Object(functions) as { [DEFINITION]?: Definition })[DEFINITION];
  if (definition) return definition;
  throw failure('INVALID_SCHEMA', `${user} takes the result of defineFunctions first.`);
}
