import type { JoinQuery } from '#query';
import type { Slot } from '#schema';
import { checkLimit } from '../limits.ts';
import { onlyStatement, type Compiled, type Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import { listOf } from '../sql/source.ts';
import { JoinedTables } from './joined-tables.ts';
import { breakTies, checkDistinctOrder, orderBy, orderTerms, windowOf } from './ordering.ts';

export function compileJoin(planning: Planning, query: JoinQuery<Slot>): Compiled {
  checkLimit('resultColumns', query.columns.length);
  const builder = new Builder(planning);
  const tables = new JoinedTables(builder, query);
  const chosen = query.columns.length > 0 ? query.columns.map((name) => tables.field(name)) : tables.fields();
  const rows = tables.matching();
  const terms = orderTerms(query.order_by, (name) => tables.field(name));
  const { clause } = windowOf(builder, query);
  if (query.distinct) checkDistinctOrder(terms, chosen);
  // A total order costs a wider sort, and only pages need it, so as not to overlap.
  // Rows left in the order of an index could also show that of a masked column in it.
  if ((clause !== '' && terms.length > 0) || tables.hasMasks)
    breakTies(terms, query.distinct ? chosen : tables.keys());
  builder.revisitsPages = terms.length > 0;
  const sql = `SELECT ${query.distinct ? 'DISTINCT ' : ''}${listOf(chosen)} ${rows}${orderBy(terms)}${clause}`;
  return onlyStatement(builder.build(sql, chosen));
}
