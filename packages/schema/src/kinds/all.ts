import type { BaseValues, ValueKind } from '../model/values.ts';
import { blob } from './blob.ts';
import { boolean } from './boolean.ts';
import { date, dateTime } from './dates.ts';
import { decimal } from './decimal.ts';
import { float } from './float.ts';
import { int16, int32, int64, int8, nat, uint16, uint32, uint64, uint8 } from './integers.ts';
import { json } from './json.ts';
import type { KindDef } from './kind.ts';
import { principal } from './principal.ts';
import { text } from './text.ts';
import { uuid } from './uuid.ts';

export const KINDS: { readonly [Kind in ValueKind]: KindDef<BaseValues[Kind]> } = {
  int8,
  int16,
  int32,
  int64,
  uint8,
  uint16,
  uint32,
  uint64,
  nat,
  float,
  decimal,
  text,
  boolean,
  blob,
  date,
  dateTime,
  uuid,
  json,
  principal,
};

export const KIND_NAMES = /* @__PURE__ */ Object.keys(KINDS) as readonly ValueKind[];

export const isIntegerKind = (kind: ValueKind): boolean => KINDS[kind].range !== undefined;

export const isNumberKind = (kind: ValueKind): boolean => KINDS[kind].sum !== undefined;
