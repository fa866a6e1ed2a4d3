import type { Place } from '../decorators/mistakes.ts';
import type { RowCheckDef, RuleDef } from '../model/definitions.ts';
import type { ValueKind } from '../model/values.ts';
import type { BuiltIn } from './built-in.ts';
import { email, EMAIL_PATTERN } from './validators.ts';

/** What a check returns: whether the value passes, or nothing if it throws instead. Never a promise. */
export type Verdict = boolean | ReturnType<() => void>;

interface ZodIssue {
  readonly message: string;
  readonly path: readonly PropertyKey[];
}

/** As much of a zod schema as is used here, so that zod is bundled only by those who import it. */
export interface ZodSchema<Output = unknown> {
  /** Checks a value without throwing. */
  safeParse(
    value: unknown,
  ): { success: true; data: Output } | { success: false; error: { issues: readonly ZodIssue[] } };
}

/** The column that a rule is put on. It has no `kind` if its field holds JSON or a custom type. */
export interface RuleSite {
  readonly place: Place;
  readonly kind: ValueKind | undefined;
  readonly nullable: boolean;
}

type UserFunction = (value: unknown) => unknown;

const NOT_ASYNC = 'a rule cannot be async: it runs inside the write that it guards';

const isZod = (rule: unknown): rule is ZodSchema =>
  typeof (rule as Partial<ZodSchema> | null | undefined)?.safeParse === 'function';

function parse(schema: ZodSchema, value: unknown): unknown {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const describe = ({ path, message }: ZodIssue): string =>
    path.length === 0 ? message : `${path.map(String).join('.')}: ${message}`;
  throw new Error(result.error.issues.slice(0, 3).map(describe).join('; '));
}

/** Whether this is `z.email()` and nothing more, which the kernel checks far more cheaply. */
function isBareEmail(schema: ZodSchema): boolean {
  const def = (schema as { _zod?: { def?: Record<string, unknown> } })._zod?.def ?? {};
  const { type, format, pattern, checks, error, coerce } = def;
  const isPlain = checks === undefined && error === undefined && coerce === undefined;
  return isPlain && type === 'string' && format === 'email' && String(pattern) === String(EMAIL_PATTERN);
}

function synchronous(place: Place, rule: unknown): UserFunction {
  if (typeof rule !== 'function') place.fail('a rule is a built-in one, a zod schema or a function.');
  if (Object.prototype.toString.call(rule) === '[object AsyncFunction]') place.fail(`${NOT_ASYNC}.`);
  return (value) => {
    const result = (rule as UserFunction)(value);
    if (!(result instanceof Promise)) return result;
    result.catch(() => undefined);
    throw new Error(NOT_ASYNC);
  };
}

/** Only `true`, or nothing, is a pass: a message or a failed match returned by mistake must not let a value in. */
function asserting(place: Place, rule: unknown, message: string): (value: unknown) => void {
  const test = synchronous(place, rule);
  return (value) => {
    const verdict = test(value);
    if (verdict !== true && verdict !== undefined) throw new Error(message);
  };
}

function builtInRules(site: RuleSite, role: string, given: unknown): readonly RuleDef[] | undefined {
  const rule = given as BuiltIn<string, unknown> | undefined;
  if (typeof rule !== 'object' || !Array.isArray((given as { rules?: unknown } | null)?.rules))
    return undefined;
  const { place, kind } = site;
  const name = rule.rules.map((part) => part.name).join(' and ');
  if (rule.role !== role) place.fail(`${name} is a ${rule.role}, not a ${role}.`);
  if (rule.mistake !== undefined) place.fail(rule.mistake);
  if (rule.givesNull === true && !site.nullable) place.fail(`${name} needs a nullable column.`);
  // The kernel sees only stored values, so it cannot apply a rule to JSON's or a custom type's own form.
  if (kind === undefined) return rule.rules.map((part) => ({ name: part.name, apply: part.apply }));
  if (!rule.kinds.includes(kind)) place.fail(`${name} does not apply to a column of kind ${kind}.`);
  return rule.rules;
}

const nameOf = (rule: unknown): string => (rule as UserFunction).name || 'custom';

export function sanitizerRules(site: RuleSite, rule: unknown): readonly RuleDef[] {
  const builtIn = builtInRules(site, 'sanitizer', rule);
  if (builtIn !== undefined) return builtIn;
  const clean: UserFunction = isZod(rule) ? (value) => parse(rule, value) : synchronous(site.place, rule);
  const apply: UserFunction = (value) => {
    const cleaned = clean(value);
    if (cleaned === undefined)
      throw new Error('the sanitizer returned nothing; it must return the value to store');
    return cleaned;
  };
  return [{ name: isZod(rule) ? 'zod' : nameOf(rule), apply }];
}

export function validatorRules(site: RuleSite, rule: unknown): readonly RuleDef[] {
  if (isZod(rule) && site.kind === 'text' && isBareEmail(rule)) return email().rules;
  const builtIn = builtInRules(site, 'validator', rule);
  if (builtIn !== undefined) return builtIn;
  const check: UserFunction = isZod(rule)
    ? (value) => parse(rule, value)
    : asserting(site.place, rule, 'is not valid');
  const apply: UserFunction = (value) => {
    check(value);
    return value;
  };
  return [{ name: isZod(rule) ? 'zod' : nameOf(rule), apply }];
}

/** Gives the schema's output, since that is the column's type: defaults are filled in, unknown keys dropped. */
export function jsonSchemaRule(place: Place, schema: unknown): RuleDef {
  if (!isZod(schema)) place.fail('schema must be a zod schema.');
  return { name: 'schema', apply: (value) => parse(schema, value) };
}

export function rowCheck(place: Place, name: string, check: unknown): RowCheckDef {
  if (typeof name !== 'string' || name === '')
    place.fail('@Check takes a name, and then a function of the row.');
  return { name, apply: asserting(place, check, `the row does not pass the check "${name}"`) };
}
