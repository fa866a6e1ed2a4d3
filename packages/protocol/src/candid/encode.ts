import type { Literal } from '#schema';
import { conversionOf } from './conversions.ts';
import { itemOf, nodeOf, type Field, type Node } from './node.ts';
import { Output } from './output.ts';
import { PRIMITIVES, unfit, type Write } from './primitives.ts';
import { writeHeader, type Header } from './type-table.ts';
import type { CandidType } from './types.ts';

/** A message takes two passes: `survey` notes the fields in use, which decide its types, and `write` writes it. */
interface Encoder {
  readonly survey: ((value: unknown) => void) | undefined;
  readonly write: Write;
}

const MAX_HEADERS = 256;
const encoders = new WeakMap<Node, Encoder>();
const headers = new Map<string, Header>();

// The loops here count by hand: in a canister, starting a for-of costs as much as a dozen turns.

// The state of the message that is being encoded.
let message = 0;
let shape = '';
let cases: Header['cases'];

/** A message of a subtype of `types`, with only the variant cases and opt fields that the values use. */
export function encode(types: readonly CandidType[], values: readonly unknown[]): Uint8Array {
  const roots = types.map(nodeOf);
  message++;
  shape = '';
  roots.forEach((root, place) => {
    shape += `;${root.id}`;
    encoderOf(root).survey?.(values[place]);
  });
  let header = headers.get(shape);
  if (!header) {
    if (headers.size >= MAX_HEADERS) headers.clear();
    header = writeHeader(roots, message);
    headers.set(shape, header);
  }
  cases = header.cases;
  const output = new Output();
  output.raw(header.bytes);
  roots.forEach((root, place) => encoderOf(root).write(output, values[place]));
  return output.finish();
}

function use(field: Field): void {
  field.usedBy = message;
  shape += `,${field.id}`;
}

function encoderOf(node: Node): Encoder {
  let encoder = encoders.get(node);
  if (!encoder) {
    // A recursive type refers to itself before this is built, so a stand-in that forwards to it is registered first.
    encoders.set(node, {
      survey: (value) => encoder?.survey?.(value),
      write: (output, value) => encoder?.write(output, value),
    });
    encoder = withRole(node, plainEncoder(node));
    encoders.set(node, encoder);
  }
  return encoder;
}

function withRole(node: Node, plain: Encoder): Encoder {
  const { role } = node;
  if (role === undefined || role === 'cell' || role === 'tagged' || role === 'transaction') return plain;
  const conversion = conversionOf(node);
  const isOneRow = role === 'rows' && node.is === 'record';
  const unwrap = (literal: unknown): unknown => {
    const value = (literal as Literal | null | undefined)?.value ?? unfit(`a value of kind ${role}`, literal);
    if (isOneRow) return (value as unknown[])[0];
    return conversion ? conversion.toWire(value) : value;
  };
  const { survey, write } = plain;
  return {
    survey: survey && !conversion ? (literal) => survey(unwrap(literal)) : undefined,
    write: (output, literal) => write(output, unwrap(literal)),
  };
}

function plainEncoder(node: Node): Encoder {
  switch (node.is) {
    case 'opt':
      return optEncoder(itemOf(node));
    case 'vec':
      return vecEncoder(itemOf(node));
    case 'record':
      return recordEncoder(node);
    case 'variant':
      return variantEncoder(node);
    default:
      return { survey: undefined, write: PRIMITIVES[node.is].write };
  }
}

function optEncoder(item: Field): Encoder {
  const { survey, write } = encoderOf(item.node);
  return {
    survey(value) {
      if (value === undefined) return;
      if (item.usedBy !== message) use(item);
      survey?.(value);
    },
    write(output, value) {
      output.byte(value === undefined ? 0 : 1);
      if (value !== undefined) write(output, value);
    },
  };
}

function vecEncoder(item: Field): Encoder {
  const { survey, write } = encoderOf(item.node);
  return {
    survey(items) {
      if (!Array.isArray(items)) unfit('an array', items);
      if (items.length === 0) return;
      if (item.usedBy !== message) use(item);
      if (survey) for (let at = 0; at < items.length; at++) survey(items[at]);
    },
    write(output, items) {
      const { length } = items as unknown[];
      output.count(length);
      for (let at = 0; at < length; at++) write(output, (items as unknown[])[at]);
    },
  };
}

type Holder = Readonly<Record<string | number, unknown>>;

function recordEncoder(node: Node): Encoder {
  const parts = node.fields.map((field) => ({
    ...encoderOf(field.node),
    field,
    key: field.key,
    required: field.required,
  }));
  const surveyed = parts.filter((part) => part.survey);
  return {
    survey(record) {
      if (typeof record !== 'object' || record === null) unfit('a record', record);
      for (let at = 0, part; (part = surveyed[at]); at++) {
        const value = (record as Holder)[part.key];
        if (!part.required) {
          if (value === undefined) continue;
          if (part.field.usedBy !== message) use(part.field);
        }
        part.survey?.(value);
      }
    },
    write(output, record) {
      for (let at = 0, part; (part = parts[at]); at++) {
        if (part.required || part.field.usedBy === message) part.write(output, (record as Holder)[part.key]);
      }
    },
  };
}

/** A tagged operand is a Literal, whose kind picks the case; any other variant has its tag as its one key. */
function variantEncoder(node: Node): Encoder {
  const isTagged = node.role === 'tagged';
  const parts = new Map<unknown, Encoder & { field: Field }>();
  for (const field of node.fields) {
    const tag = isTagged ? (field.node.role ?? (field.name === 'Null' ? 'null' : undefined)) : field.name;
    parts.set(tag, { ...encoderOf(field.node), field });
  }
  const tagOf = isTagged
    ? (value: unknown): unknown => (value === null ? null : (value as Literal | undefined)?.kind)
    : (value: unknown): unknown => Object.keys(value ?? {})[0];
  const expected = `one of ${node.fields.map((field) => field.name).join(', ')}`;
  return {
    survey(value) {
      const part = parts.get(tagOf(value)) ?? unfit(expected, value);
      if (part.field.usedBy !== message) use(part.field);
      part.survey?.(isTagged ? value : (value as Holder)[part.field.key]);
    },
    write(output, value) {
      const part = parts.get(tagOf(value)) ?? unfit(expected, value);
      output.count(cases[part.field.id] as number);
      part.write(output, isTagged ? value : (value as Holder)[part.field.key]);
    },
  };
}
