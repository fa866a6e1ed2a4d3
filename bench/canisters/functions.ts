import { databaseCanister, implement } from 'cistern-db/canister';
import { functions, listOf, schema } from './functions-schema.ts';

const logic = implement(functions, {
  fixed: { read: (b, { input }) => b.issues.select(listOf(input.team, 'asc')) },
  deferred: ({ input, db }) => db.defer((b) => b.issues.select(listOf(input.team, 'asc'))),
  unprepared: ({ input, db }) => db.defer((b) => b.issues.select(listOf(input.team, 'desc'))),
  throughJavaScript: ({ input, db }) => db.issues.select(listOf(input.team, 'asc')),
});

export default databaseCanister({
  schema,
  functions: logic,
  prepare: (b) => [b.issues.select(listOf(1, 'asc'))],
});
