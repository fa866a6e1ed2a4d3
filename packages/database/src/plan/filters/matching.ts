import { failure, LIMITS, NULL, type ScalarLiteral, type Slot } from '#schema';
import type { Operands } from '../sql/operands.ts';
import type { Field } from '../sql/source.ts';
import { badFilter } from './comparisons.ts';

const GLOB_OF: Readonly<Record<string, string>> = { '%': '*', _: '?', '*': '[*]', '?': '[?]', '[': '[[]' };

/** SQLite's LIKE ignores case, and its GLOB does not. */
function likeToGlob(pattern: string): string {
  if (pattern.length > LIMITS.patternLength) {
    throw failure('LIMIT_EXCEEDED', `A Like pattern may have at most ${LIMITS.patternLength} characters.`);
  }
  // GLOB would take it for the end of the pattern.
  if (pattern.includes('\0')) throw failure('INVALID_VALUE', 'A Like pattern cannot hold a NUL character.');
  return pattern.replace(/\\([^])|[%_*?[]/g, (special, escaped?: string) => {
    if (escaped === '%' || escaped === '_') return escaped;
    return GLOB_OF[escaped ?? special] ?? escaped ?? special;
  });
}

/** The least blob that sorts after all those with this prefix, if there is one. */
function successor(prefix: Uint8Array): ScalarLiteral {
  let length = prefix.length;
  while (length > 0 && prefix[length - 1] === 0xff) length--;
  if (length === 0) return NULL;
  const value = prefix.slice(0, length);
  value[length - 1] = (prefix[length - 1] ?? 0) + 1;
  return { kind: 'blob', value };
}

/** The range lets an index find the rows. The exact test is for columns that have a collation of their own. */
function startsWith(operands: Operands, field: Field, slot: Slot, prefix: string): string {
  const { sql, source, type } = field;
  const exact = `instr(${sql}, ${prefix}) = 1`;
  // No UTF-8 holds the byte FF.
  if (type.kind === 'text') return `(${sql} >= ${prefix} AND ${sql} < (${prefix} || x'ff') AND ${exact})`;
  if (!source) return exact;
  const end = operands.derived(slot, type, (value) => successor(value as Uint8Array));
  return `(${sql} BETWEEN ${prefix} AND ifnull(${end}, (SELECT max(${sql}) FROM ${source.from})) AND ${exact})`;
}

type Match = 'Like' | 'Contains' | 'StartsWith' | 'EndsWith';

export function checkMatch(field: Field, tag: Match, slot: Slot): void {
  const { type } = field;
  if (type.kind !== 'text' && (type.kind !== 'blob' || tag === 'Like')) {
    throw badFilter('INVALID_QUERY', field, `is ${tag}, which does not apply to values of type ${type.kind}`);
  }
  if (slot[1] === 'null')
    throw badFilter('INVALID_VALUE', field, `is ${tag}, which needs a value and not null`);
}

export const globOf = (operands: Operands, field: Field, slot: Slot): string =>
  operands.derived(slot, field.type, (pattern) => ({ kind: 'text', value: likeToGlob(pattern as string) }));

export function textMatch(operands: Operands, field: Field, tag: Match, slot: Slot): string {
  checkMatch(field, tag, slot);
  const { sql, type } = field;
  if (tag === 'Like') return `${sql} GLOB ${globOf(operands, field, slot)}`;
  const part = operands.value(slot, type);
  if (tag === 'StartsWith') return startsWith(operands, field, slot, part);
  if (tag === 'Contains') return `instr(${sql}, ${part}) > 0`;
  const tail = `substr(CAST(${sql} AS BLOB), -octet_length(${part}))`;
  return `iif(octet_length(${part}) = 0, ${sql} IS NOT NULL, ${tail} = CAST(${part} AS BLOB))`;
}
