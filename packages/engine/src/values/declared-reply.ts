// Hands the kernel a value to write as Candid, so that no byte of it is made in JavaScript.
import { OPCODES, type CandidType, type Node } from '#protocol';
import type { Literal } from '#schema';
import { Format } from '../shared/statements.ts';
import { addLiteral, type Payload } from './payload.ts';
import { KIND_CODES } from './type-code.ts';
import type { ValueEngine } from './value-engine.ts';

type Holder = Readonly<Record<string | number, unknown>>;

/**
 * Adds a value to the reply, under the whole of its type. The value is as `encode` takes it, and must fit: nothing is
 * checked. A function in place of any part is called at that point, to add that part itself.
 */
export function appendToReply(reply: ValueEngine['reply'], root: Node, whole: unknown): void {
  let payload: Payload = [0];
  let count = 0;

  const flush = (): void => {
    if (count === 0) return;
    payload[0] = count;
    reply.append(payload);
    payload = [0];
    count = 0;
  };
  // A length, the index of a case and the flag of an opt are all written as a nat is.
  const addCount = (number: number): void => {
    count++;
    payload.push(OPCODES.nat, KIND_CODES.nat, number);
  };

  function add(node: Node, value: unknown): void {
    const { is, fields } = node;
    if (typeof value === 'function') {
      flush();
      (value as () => void)();
    } else if (node.role) {
      count++;
      payload.push(0);
      addLiteral(payload, value as Literal);
    } else if (is === 'record') {
      for (let at = 0, field; (field = fields[at]); at++) add(field.node, (value as Holder)[field.key]);
    } else if (is === 'opt' || is === 'vec') {
      const items = is === 'vec' ? (value as unknown[]) : value === undefined ? [] : [value];
      addCount(items.length);
      for (let at = 0; at < items.length; at++) add(fields[0]?.node as Node, items[at]);
    } else if (is === 'variant') {
      const [tag] = Object.keys(value as Holder) as [string];
      const index = fields.findIndex(({ name }) => name === tag);
      addCount(index);
      add(fields[index]?.node as Node, (value as Holder)[tag]);
    } else if (is === 'bool') addCount(value ? 1 : 0);
    else if (is !== 'null' && is !== 'blob') {
      count++;
      payload.push(OPCODES[is]);
      // The kernel takes an integer's width and sign from the type, and not from this kind.
      addLiteral(payload, { kind: is === 'float64' ? 'float' : 'nat', value } as Literal);
    }
  }

  add(root, whole);
  flush();
}

/** The format in which a run adds its rows to the reply as records of this type. The kernel keeps it for good. */
export function declaredFormat(values: ValueEngine, row: CandidType): Format {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- Every number from Declared on is a format.
  return Format.Declared + values.decoder([row]).handle;
}
