import { skip, type Policy } from 'cistern-db';
import type { Api } from '../../../packages/query/src/index.ts';
import type { Author, schema } from '../library.ts';
import { exactly } from './exact.ts';

declare const db: Api<typeof schema.classes, 'sync'>;
declare const name: string | undefined;
declare const flag: boolean;

// skip
const kept = { name: name ?? skip, id: { gt: flag ? 1 : skip } };
db.authors.select({ where: kept });
db.authors.select({ where: { or: [kept, flag ? { id: 1 } : skip], not: skip, books: { some: skip } } });
// @ts-expect-error the value is still checked
db.authors.select({ where: { id: name ?? skip } });
// @ts-expect-error it is no item of a list
db.authors.select({ where: { id: { in: [skip] } } });
// @ts-expect-error nor a value to write
db.authors.update({ where: { id: 1 }, set: { name: skip } });
// @ts-expect-error a policy has no optional condition
export const optional: Policy<Author> = { name: name ?? skip };
// @ts-expect-error nor an optional operator
export const optionalOperator: Policy<Author> = { name: { eq: skip } };

// ignoreCase
db.authors.select({ where: { name: { contains: name ?? skip, ignoreCase: flag }, email: { gt: 'a' } } });
export const caseless: Policy<Author> = { email: { in: ['a', null], ignoreCase: true } };
// @ts-expect-error a number has no case
db.authors.select({ where: { id: { eq: 1, ignoreCase: true } } });
// @ts-expect-error an order cannot ignore it
db.authors.select({ where: { name: { gt: 'a', ignoreCase: true } } });

// Groups
const compute = { n: { countDistinct: 'date' } } as const;
exactly<{ n: number }>()(db.samples.aggregate({ compute }));
exactly<{ month: string; start: string | null; id: string; n: number }[]>()(
  db.samples.aggregate({
    groupBy: [{ month: 'dateTime', utcOffsetMinutes: 60 }, { week: 'date', as: 'start' }, 'id'],
    compute,
    having: { month: { gte: '2026-01-01' } },
    orderBy: { start: 'desc' },
  }),
);
// @ts-expect-error a number has no month
db.samples.aggregate({ groupBy: [{ month: 'int8' }], compute });
// @ts-expect-error a date takes no offset
db.samples.aggregate({ groupBy: [{ month: 'date', utcOffsetMinutes: 60 }], compute });
// @ts-expect-error one unit at a time
db.samples.aggregate({ groupBy: [{ month: 'date', day: 'date' }], compute });
// @ts-expect-error no such group
db.samples.aggregate({ groupBy: [{ month: 'date' }], compute, orderBy: { year: 'asc' } });
// @ts-expect-error rows are counted by count
db.samples.aggregate({ compute: { n: { countDistinct: '*' } } });
