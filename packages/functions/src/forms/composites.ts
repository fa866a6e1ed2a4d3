// The forms of values that hold others. Their loops count by hand, since they run in canisters too.
import { each, opt, record, tuple, variant, vec } from '#protocol';
import { mismatch, toWire, type Form } from './form.ts';
import { SCALARS } from './scalars.ts';

type Holder = Record<string, unknown>;
export type Members = readonly (readonly [name: string, form: Form])[];

const typesOf = (members: Members): Parameters<typeof record>[0] =>
  Object.fromEntries(members.map(([name, { type }]) => [name, type]));

const asObject = (value: unknown): Holder =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
    ? (value as Holder)
    : mismatch('an object');

/** A value that may be `absent`. */
export function optional(item: Form, absent: null | undefined): Form {
  return {
    type: opt(item.type),
    item,
    absent,
    toWire: (value) => (value === absent ? undefined : item.toWire(value)),
    fromWire: (wire, reader) => (wire === undefined || wire === null ? absent : item.fromWire(wire, reader)),
    takes: (cell) => item.takes?.(absent === null ? { ...cell, nullable: false } : cell) === true,
  };
}

/** A value that may be left out or be null, which differ: as a nullable column in a table's update method. */
export function nullish(item: Form): Form {
  const cases = choice(
    [
      ['Null', undefined],
      ['Value', item],
    ],
    {
      split: (value) => [value === null ? 'Null' : 'Value', value],
      join: (_tag, value) => value ?? null,
    },
  );
  return optional(cases, undefined);
}

export function list(item: Form): Form {
  return {
    type: vec(item.type),
    item,
    toWire: (value) =>
      Array.isArray(value) ? Array.from(value, (one, at) => toWire(item, one, at)) : mismatch('an array'),
    fromWire(wire: unknown[], reader) {
      reader.onList?.(wire.length);
      return wire.map((one) => item.fromWire(one, reader));
    },
    takes: (cell) =>
      'cells' in cell && cell.many && !item.item && item.takes?.({ ...cell, many: false }) === true,
  };
}

export function fixedList(items: readonly Form[]): Form {
  return {
    type: tuple(...items.map(({ type }) => type)),
    toWire: (value) =>
      Array.isArray(value) && value.length <= items.length
        ? items.map((item, at) => toWire(item, value[at], at))
        : mismatch(`an array of ${items.length}`),
    fromWire: (wire: unknown[], reader) => items.map((item, at) => item.fromWire(wire[at], reader)),
  };
}

/** Only the members that are named cross, in either direction. */
export function object(members: Members): Form {
  return {
    type: record(typesOf(members)),
    members: members.map(([, form]) => form),
    toWire(value) {
      const given = asObject(value);
      const wire: Holder = {};
      for (let at = 0, member; (member = members[at]); at++)
        wire[member[0]] = toWire(member[1], given[member[0]], member[0]);
      return wire;
    },
    fromWire(wire: Holder, reader) {
      const result: Holder = {};
      for (let at = 0, member; (member = members[at]); at++) {
        const value = member[1].fromWire(wire[member[0]], reader);
        if (value !== undefined) result[member[0]] = value;
      }
      return result;
    },
    takes: (row) =>
      'cells' in row &&
      !row.many &&
      members.every(([name, form]) => {
        const cell = row.cells.find((one) => one.name === name);
        return cell !== undefined && form.takes?.(cell) === true;
      }),
  };
}

/** An object with any keys travels as a list of pairs. */
export function dictionary(item: Form): Form {
  const pairs = list(fixedList([SCALARS.text, item]));
  return {
    type: pairs.type,
    toWire: (value) =>
      Object.entries(asObject(value)).map(([key, one]) => [SCALARS.text.toWire(key), toWire(item, one, key)]),
    fromWire: (wire, reader) => Object.fromEntries(pairs.fromWire(wire, reader) as [string, unknown][]),
  };
}

export function enumeration(tags: readonly string[]): Form {
  const expected = `one of ${tags.join(', ')}`;
  return {
    type: variant(each(tags, 'null')),
    toWire: (value) => (tags.includes(value as string) ? { [value as string]: null } : mismatch(expected)),
    fromWire: (wire: Holder) => Object.keys(wire)[0],
    takes: (cell) =>
      'values' in cell &&
      !('cells' in cell) &&
      !cell.nullable &&
      !cell.codec &&
      (cell.values as string[] | undefined)?.every((value) => tags.includes(value)) === true,
  };
}

interface Tagging {
  /** The case that a value belongs to, and what that case holds. */
  split(value: unknown): readonly [tag: string, content: unknown];
  join(tag: string, content: unknown): unknown;
}

/** One of several cases. A case with no form holds nothing. */
export function choice(cases: readonly (readonly [string, Form | undefined])[], tagging: Tagging): Form {
  const forms = new Map(cases);
  return {
    type: variant(Object.fromEntries(cases.map(([tag, form]) => [tag, form?.type ?? 'null']))),
    toWire(value) {
      const [tag, content] = tagging.split(value);
      const form = forms.get(tag);
      return { [tag]: form ? form.toWire(content) : null };
    },
    fromWire(wire: Holder, reader) {
      const tag = Object.keys(wire)[0] as string;
      return tagging.join(tag, forms.get(tag)?.fromWire(wire[tag], reader));
    },
  };
}
