// MongoDB's Extended JSON, versions 1 and 2: a value that JSON has no type for is an object such as { "$date": ... }.
import { getNodeValue, type Node } from 'jsonc-parser';
import type { ColumnShape } from '../../remote/tables.ts';
import { dateTimeAt, dateTimeText } from '../../values/dates.ts';
import type { ParsedCell } from '../parsed-row.ts';

type Fields = Readonly<Record<string, unknown>>;

const UUID_SUBTYPE = 4;
const BASE64 = /^[\w+/-]*={0,2}$/;

const fieldsOf = (value: unknown): Fields => (typeof value === 'object' && value ? (value as Fields) : {});

export const isObjectId = (node: Node): boolean => node.children?.[0]?.children?.[0]?.value === '$oid';

function dateOf(value: unknown): ParsedCell | undefined {
  if (typeof value === 'string') return { text: value };
  const milliseconds = typeof value === 'number' ? String(value) : fieldsOf(value).$numberLong;
  if (typeof milliseconds !== 'string' || !/^-?\d+$/.test(milliseconds)) return undefined;
  return { text: dateTimeText(dateTimeAt(BigInt(milliseconds) * 1000n)) };
}

function binaryOf({ base64, subType }: Fields, { kind }: ColumnShape): ParsedCell | undefined {
  if (typeof base64 !== 'string' || !BASE64.test(base64)) return undefined;
  const hex = Buffer.from(base64, 'base64').toString('hex');
  if (kind === 'blob') return { text: `0x${hex}` };
  // Subtype 3 is a UUID too, but each driver has put its bytes in another order.
  if (Number(subType) !== UUID_SUBTYPE)
    throw new Error(`is binary data of subtype ${String(subType)}, which only a blob takes`);
  return { text: hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') };
}

/** The value that an object stands for, or undefined if it is an ordinary one. Throws in words that follow the value. */
export function extendedValue(node: Node, column: ColumnShape): ParsedCell | undefined {
  const fields = fieldsOf(getNodeValue(node));
  const form = Object.keys(fields).sort().join();
  const value = fields[form];
  if (form === '$date') return dateOf(value);
  if (form === '$binary') return binaryOf(fieldsOf(value), column);
  if (form === '$binary,$type') return binaryOf({ base64: fields.$binary, subType: fields.$type }, column);
  if (form === '$undefined') return 'null';
  if (typeof value !== 'string') return undefined;
  if (/^\$number(?:Int|Long|Double|Decimal)$/.test(form)) return { text: value, isNumber: true };
  if (form === '$uuid' || form === '$symbol') return { text: value };
  if (form !== '$oid') return undefined;
  if (column.kind === 'text') return { text: value };
  if (column.kind === 'blob') return { text: `0x${value}` };
  throw new Error('is an ObjectId, which only text or a blob takes. To leave it out, pass --skip-unknown');
}
