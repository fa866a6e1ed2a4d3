// Which shapes may be in the file. The recorder and the build both ask, so a line that was edited by hand reaches
// the canister only if a caller could have sent it.
import { METHODS, opt, Query, Step, tuple, vec, WIRE_KINDS, type CandidType } from '#protocol';

type Json = Record<string, unknown>;

const isObject = (value: unknown): value is Json =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Writes are planned by their first call, which keeps the plan. Raw SQL is text, and may have values in it. */
const READS = new Set(['Select', 'Join', 'Aggregate', 'Changes', 'Versions']);
/** These spell out a path in a JSON column, whose keys may be a user's. */
const JSON_PATHS = new Set(['Extract', 'HasKey']);
/** The planner refuses filters and relations long before they are this deep. */
const DEEPEST = 200;

function typeOfRoute(route: string): CandidType | undefined {
  if (route === 'batch') return tuple(...METHODS.batchQuery.args);
  if (route === 'embedded' || route === 'json') return vec(Step);
  return /^select_\w+$/.test(route) ? tuple(Query, opt('null')) : undefined;
}

/** Whether `shape` is that of a read by this route, and has nothing in it that may be a user's value. */
export function isRecordable(route: string, shape: unknown): boolean {
  const type = typeOfRoute(route);
  let slots = 0;

  function isSlot(value: unknown, role: string): boolean {
    if (role === 'transaction') return value === null;
    if (!Array.isArray(value) || value.length !== 2 || value[0] !== slots++) return false;
    const kind: unknown = value[1];
    if (role !== 'tagged') return kind === role;
    return kind === 'null' || (typeof kind === 'string' && Object.hasOwn(WIRE_KINDS, kind));
  }

  function fits(value: unknown, type: CandidType, depth: number): boolean {
    if (typeof type === 'string') return fitsPrimitive(value, type);
    if (depth > DEEPEST) return false;
    const inner = (part: unknown, partType: CandidType | undefined): boolean =>
      partType !== undefined && fits(part, partType, depth + 1);
    switch (type.is) {
      case 'named':
        if (type.name === 'Operation' && !READS.has(Object.keys(Object(value) as Json)[0] ?? ''))
          return false;
        return fits(value, type.resolve(), depth);
      case 'operand':
        return isSlot(value, type.role);
      case 'opt':
        return value === null || fits(value, type.item, depth);
      case 'vec':
        return Array.isArray(value) && value.every((item) => inner(item, type.item));
      case 'tuple':
        return (
          Array.isArray(value) &&
          value.length === type.items.length &&
          value.every((item, index) => inner(item, type.items[index]))
        );
      case 'record':
      case 'variant': {
        if (!isObject(value)) return false;
        const fields = new Map(type.fields);
        const names = Object.keys(value);
        const isComplete =
          type.is === 'variant'
            ? names.length === 1 && !JSON_PATHS.has(names[0] ?? '')
            : type.fields.every(([name, field]) => name in value || isOptional(field));
        // GraphQL's queries have this one field that Candid lacks.
        if (fields.has('relations')) fields.set('repeats_relations', 'bool');
        return isComplete && names.every((name) => inner(value[name], fields.get(name)));
      }
    }
  }

  return type !== undefined && fits(shape, type, 0);
}

const isOptional = (type: CandidType): boolean => typeof type === 'object' && type.is === 'opt';

function fitsPrimitive(value: unknown, type: string): boolean {
  if (type === 'text') return typeof value === 'string';
  if (type === 'bool') return typeof value === 'boolean';
  // A read's only numbers are those of `expect`. A larger one may be a count of a user's.
  return type === 'null' ? value === null : value === 0 || value === 1;
}
