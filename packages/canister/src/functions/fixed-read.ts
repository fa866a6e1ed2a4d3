// A query function whose body is one read. The read is built once, with a reference in place of each value of a call.
import type { Signature } from '#functions';
import { buildRequest, type Request, type Step } from '#query';
import {
  failure,
  isIntegerKind,
  isNumberKind,
  Reference,
  type Literal,
  type Placeholder,
  type Schema,
  type ValueKind,
} from '#schema';
import type { Body } from './run-body.ts';

export interface FixedRead {
  readonly request: Request;
  readonly fullRights: boolean;
  /** Whether the kernel can take every referenced value from the message as it is. */
  readonly takesValuesAsSent: boolean;
}

/** What the references of the input's fields belong to. That of the caller belongs to nothing. */
export const INPUT = {};

/** A string of the input may stand for these too. */
const WRITTEN_AS_TEXT: readonly ValueKind[] = ['uuid', 'date', 'decimal'];

export const placeholderIn = (literal: Literal): Placeholder | undefined =>
  'reference' in literal ? (literal as Placeholder) : undefined;

/** The step with each of its values replaced. */
export function mapValues<Value>(step: Step<Literal>, replace: (literal: Literal) => Value): Step<Value> {
  function visit(node: unknown): unknown {
    if (typeof node !== 'object' || node === null) return node;
    if (Array.isArray(node)) return node.map(visit);
    // Nothing else in the query model has a `kind`.
    if ('kind' in node) return replace(node as Literal);
    return Object.fromEntries(Object.entries(node).map(([key, part]) => [key, visit(part)]));
  }
  return visit(step) as Step<Value>;
}

export function fixedRead(schema: Schema, signature: Signature, given: object): FixedRead {
  const { name, declaration, inputFields } = signature;
  const refuse = (problem: string): never => {
    throw failure('INVALID_SCHEMA', `The read of the function '${name}' ${problem}`);
  };
  const { read, fullRights = false, ...others } = given as Record<string, unknown>;
  if (typeof read !== 'function' || typeof fullRights !== 'boolean' || Object.keys(others).length > 0)
    return refuse('must be { read: (b, call) => ..., fullRights?: boolean }.');
  if (declaration.kind !== 'query') refuse("needs kind: 'query'.");

  const reference = (_target: object, field: string | symbol): Reference => {
    const kind = inputFields.get(String(field))?.kind;
    if (kind) return new Reference(INPUT, String(field), kind);
    return refuse(
      `cannot use input.${String(field)}: only a field that always holds one value, with no transform. For any other, write a body that calls defer.`,
    );
  };
  const call = { input: new Proxy({}, { get: reference }), caller: new Reference({}, 'caller', 'principal') };
  const built = buildRequest(
    schema,
    (b) => (read as (b: unknown, call: unknown) => Request)(b, call),
    'read',
  );
  if (built.writes) refuse('cannot write.');

  let takesValuesAsSent = true;
  const step = mapValues(built.step, (literal): Literal => {
    if (literal.kind === 'list' && literal.value.some(placeholderIn))
      refuse('cannot have the input in a list.');
    const placeholder = placeholderIn(literal);
    if (!placeholder) return literal;
    const {
      reference: { column, kind },
      subject,
    } = placeholder;
    const fits = kind === subject.kind || (isIntegerKind(kind) && isNumberKind(subject.kind));
    const converts =
      kind === 'text'
        ? WRITTEN_AS_TEXT.includes(subject.kind)
        : kind === 'float' && isIntegerKind(subject.kind);
    if (subject.codec || !(fits || converts))
      refuse(`compares ${column} with ${subject.name}, which has another type.`);
    takesValuesAsSent &&= fits;
    return fits ? placeholder : ({ ...placeholder, kind: subject.kind } as Literal);
  });
  return { request: { ...built, step }, fullRights, takesValuesAsSent };
}

/** The body that makes the read, for the calls that the kernel does not answer alone. */
export function bodyOfRead({ request, fullRights }: FixedRead): Body {
  return (call) => {
    const step = mapValues(request.step, (literal): Literal => {
      const reference = placeholderIn(literal)?.reference;
      if (!reference) return literal;
      const input = call.input as Readonly<Record<string, unknown>>;
      return {
        kind: literal.kind,
        value: reference.call === INPUT ? input[reference.column] : call.caller,
      } as Literal;
    });
    return call.deferRequest({ ...request, step }, fullRights);
  };
}
