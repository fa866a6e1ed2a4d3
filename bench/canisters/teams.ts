import { databaseCanister } from 'cistern-db/canister';
import { PAGES, schema } from './teams-schema.ts';

export default databaseCanister({
  schema,
  prepare: (b) => Object.values(PAGES).map((page) => b.issues.page(page)),
});
