import { databaseCanister } from 'cistern-db/canister';
import { logic } from './logic.ts';
import { issueList } from './queries.ts';
import { schema } from './schema.ts';

export default databaseCanister({
  schema,
  functions: logic,
  // Anyone can make a principal and a team. These limit what all such callers together can cost.
  budgets: { writesPerMinute: 120, cyclesPerHour: 100e9, databaseBytes: 1e9, reserveCycles: 200e9 },
  // A query call keeps nothing, so it would plan these each time. Only their shapes count, not their values.
  prepare: (b) =>
    [{}, { status: 'open' as const }, { text: 'word' }].map((filter) =>
      b.issues.select(issueList(1, filter)),
    ),
});
