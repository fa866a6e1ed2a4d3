import { databaseCanister } from 'cistern-db/canister';
import { schema } from './feeds-schema.ts';

// Filling the tables logs more than this, so the measured writes trim the log as they would in a long run.
export default databaseCanister({ schema, changes: { keepBytes: 4_000_000 } });
