import type { Storage } from '../model/values.ts';
import type { KindDef } from './kind.ts';

const STORAGES: readonly Storage[] = ['text', 'iso', 'seconds', 'milliseconds', 'microseconds', 'julian'];
const START_OF_YEAR_0 = -62_167_219_200_000;
const START_OF_YEAR_10000 = 253_402_300_800_000;

export const date: KindDef<string> = {
  expected: "a date that exists, as 'YYYY-MM-DD'",
  accept: (value) => {
    if (typeof value !== 'string' || !/^\d{4}-\d\d-\d\d$/.test(value)) return undefined;
    return new Date(value).getUTCDate() === Number(value.slice(8)) ? value : undefined;
  },
  options: ['storage'],
  storages: STORAGES,
  generator: 'now',
};

export const dateTime: KindDef<Date> = {
  expected: 'a valid Date in the years 0 to 9999',
  accept: (value) =>
    value instanceof Date && value.getTime() >= START_OF_YEAR_0 && value.getTime() < START_OF_YEAR_10000
      ? value
      : undefined,
  options: ['storage', 'createdAt', 'updatedAt'],
  storages: STORAGES,
  generator: 'now',
};
