// Random types, and random values of a type as @dfinity/candid holds them.
import fc from 'fast-check';
import { fieldHash } from '../../packages/schema/src/model/field-names.ts';
import { anyText, literal, toWire, VALUES } from './support.ts';

const PRIMITIVES = {
  null: fc.constant(null),
  reserved: fc.constant(null),
  bool: fc.boolean(),
  nat: VALUES.nat,
  int: fc.oneof(VALUES.int64, VALUES.nat),
  nat8: VALUES.uint8,
  nat16: VALUES.uint16,
  nat32: VALUES.uint32,
  nat64: VALUES.uint64,
  int8: VALUES.int8,
  int16: VALUES.int16,
  int32: VALUES.int32,
  int64: VALUES.int64,
  float32: fc.float(),
  float64: fc.double(),
  text: anyText,
  principal: VALUES.principal,
};

const name = fc.oneof(fc.stringMatching(/^[a-z][a-z_]{0,8}$/), fc.constantFrom('é', 'a"b\\', '☃'));
const fieldsOf = (type, minLength) =>
  fc.uniqueArray(fc.tuple(name, type), { selector: ([label]) => fieldHash(label), minLength, maxLength: 5 });

export const anyType = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(...Object.keys(PRIMITIVES)),
    fc.record({ is: fc.constantFrom('opt', 'vec'), item: tie('type') }),
    fc.record({ is: fc.constant('record'), fields: fieldsOf(tie('type'), 0) }),
    fc.record({ is: fc.constant('variant'), fields: fieldsOf(tie('type'), 1) }),
    fc.record({ is: fc.constant('tuple'), items: fc.array(tie('type'), { minLength: 1, maxLength: 3 }) }),
  ),
})).type;

/** Below `depth` levels, recursive types take the shortest way out. */
export function valueOf(type, depth = 9) {
  if (typeof type === 'string') return PRIMITIVES[type];
  const inner = (item) => fc.constant(item).chain(() => valueOf(item, depth - 1));
  switch (type.is) {
    case 'named':
      return valueOf(type.resolve(), depth);
    case 'operand':
      return (
        VALUES[type.role]?.map((value) => toWire(literal(type.role, value))) ?? valueOf(type.type, depth + 3)
      );
    case 'opt':
    case 'vec':
      return fc.array(inner(type.item), { maxLength: depth <= 0 ? 0 : type.is === 'opt' ? 1 : 3 });
    case 'tuple':
      return fc.tuple(...type.items.map(inner));
    case 'record':
      return fc
        .tuple(...type.fields.map(([label, item]) => inner(item).map((value) => [label, value])))
        .map(Object.fromEntries);
    default: {
      const plain = type.fields.filter(([, item]) => typeof item === 'string');
      const cases = depth <= 0 && plain.length > 0 ? plain : type.fields;
      return fc
        .constantFrom(...cases)
        .chain(([label, item]) => inner(item).map((value) => ({ [label]: value })));
    }
  }
}
