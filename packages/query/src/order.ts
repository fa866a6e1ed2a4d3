import { invalidQuery, objectOf } from '#schema';
import { EMPTY, findField, refOf, type Scope } from '#schema/filters';
import type { Ordering } from './model.ts';

const ASCENDING = { Ascending: null };

const DESCENDING = { Descending: null };

export function buildOrder(scope: Scope, given: unknown): readonly Ordering[] {
  if (given === undefined) return EMPTY;
  const order: Ordering[] = [];
  for (const item of Array.isArray(given) ? (given as unknown[]) : [given]) {
    const directions = objectOf(scope.name, "orderBy, such as { name: 'asc' },", item);
    for (const name of Object.keys(directions)) {
      const direction = directions[name];
      const ref = refOf(findField(scope, name));
      if (direction !== 'asc' && direction !== 'desc') {
        invalidQuery(scope.name, `The order of ${name} must be 'asc' or 'desc'.`, name);
      }
      order.push([ref, direction === 'asc' ? ASCENDING : DESCENDING]);
    }
  }
  return order;
}
