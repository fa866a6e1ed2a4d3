import { failure, UUID, type ValueKind } from '#schema';
import { malformed } from './input.ts';
import type { Node } from './node.ts';

/** Between a base value and its wire form, for the kinds in which the two differ. */
export interface Conversion {
  toWire(value: unknown): unknown;
  fromWire(wire: unknown): unknown;
}

type Day = Record<'year' | 'month' | 'day', number>;
type Instant = Day & Record<'hour' | 'minute' | 'second' | 'microsecond' | 'timezone_offset_minutes', number>;

const DAY = /^(\d{4,5})-(\d\d)-(\d\d)$/;

const digits = (value: number, width: number, radix = 10): string =>
  value.toString(radix).padStart(width, '0');

const date: Conversion = {
  toWire(value: string): Day {
    const parts = DAY.exec(value);
    if (!parts) throw failure('INVALID_VALUE', 'A date must be written as YYYY-MM-DD.');
    return { year: Number(parts[1]), month: Number(parts[2]), day: Number(parts[3]) };
  },
  fromWire: ({ year, month, day }: Day) => `${digits(year, 4)}-${digits(month, 2)}-${digits(day, 2)}`,
};

/** What a decoded time had beyond the milliseconds of its `Date`. Merging the rows of shards needs it, to sort them. */
export const extraMicroseconds = new WeakMap<Date, number>();

const dateTime: Conversion = {
  toWire(value: unknown): Instant {
    if (!(value instanceof Date) || !(value.getUTCFullYear() >= 0)) {
      throw failure('INVALID_VALUE', 'A date-time must be a valid Date, in the year 0 or later.');
    }
    return {
      year: value.getUTCFullYear(),
      month: value.getUTCMonth() + 1,
      day: value.getUTCDate(),
      hour: value.getUTCHours(),
      minute: value.getUTCMinutes(),
      second: value.getUTCSeconds(),
      microsecond: value.getUTCMilliseconds() * 1000,
      timezone_offset_minutes: 0,
    };
  },
  fromWire(wire: Instant): Date {
    const minutes = wire.hour * 60 + wire.minute - wire.timezone_offset_minutes;
    const time = (minutes * 60 + wire.second) * 1000 + Math.floor(wire.microsecond / 1000);
    // Date.UTC would read the years 0 to 99 as 1900 to 1999.
    const instant = new Date(new Date(0).setUTCFullYear(wire.year, wire.month - 1, wire.day) + time);
    if (wire.microsecond % 1000) extraMicroseconds.set(instant, wire.microsecond % 1000);
    return instant;
  },
};

const uuid: Conversion = {
  toWire(value: string): Uint8Array {
    if (!UUID.test(value)) throw failure('INVALID_VALUE', 'A UUID must be 32 hex digits, as 8-4-4-4-12.');
    const hex = value.replaceAll('-', '');
    const view = new DataView(new ArrayBuffer(16));
    for (let at = 0; at < 16; at += 4) view.setUint32(at, parseInt(hex.slice(at * 2, at * 2 + 8), 16));
    return new Uint8Array(view.buffer);
  },
  fromWire(wire: Uint8Array): string {
    if (wire.length !== 16) throw malformed('a UUID is not 16 bytes long');
    const view = new DataView(wire.buffer, wire.byteOffset);
    const word = (at: number): string => digits(view.getUint32(at), 8, 16);
    const hex = word(4) + word(8);
    return `${word(0)}-${hex.slice(0, 4)}-${hex.slice(4, 8)}-${hex.slice(8, 12)}-${hex.slice(12)}${word(12)}`;
  },
};

/** A kind with none is sent as JavaScript holds it. */
const CONVERSIONS: Readonly<Record<ValueKind, Conversion | undefined>> = {
  date,
  dateTime,
  uuid,
  int8: undefined,
  int16: undefined,
  int32: undefined,
  int64: undefined,
  uint8: undefined,
  uint16: undefined,
  uint32: undefined,
  uint64: undefined,
  nat: undefined,
  float: undefined,
  decimal: undefined,
  text: undefined,
  boolean: undefined,
  blob: undefined,
  json: undefined,
  principal: undefined,
};

export const conversionOf = (node: Node): Conversion | undefined => CONVERSIONS[node.role as ValueKind];
