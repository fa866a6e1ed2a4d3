import { Principal } from '@dfinity/principal';
import type { BaseValues, ScalarLiteral, ValueKind } from '../model/values.ts';

const SAMPLES: BaseValues = {
  int8: 0,
  int16: 0,
  int32: 0,
  int64: 0n,
  uint8: 0,
  uint16: 0,
  uint32: 0,
  uint64: 0n,
  nat: 0n,
  float: 0,
  decimal: '0',
  text: '',
  boolean: false,
  blob: new Uint8Array(),
  date: '2000-01-01',
  dateTime: new Date(0),
  uuid: '00000000-0000-0000-0000-000000000000',
  json: '0',
  principal: Principal.anonymous(),
};

/** Some value of a kind. A plan does not depend on values, so any will do to make one. */
export const sampleOf = ({ kind }: { readonly kind: ValueKind }): ScalarLiteral =>
  ({ kind, value: SAMPLES[kind] }) as ScalarLiteral;
