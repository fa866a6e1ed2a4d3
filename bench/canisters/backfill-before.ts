import { databaseCanister } from 'cistern-db/canister';
import { schema } from './backfill-schema.ts';

export default databaseCanister({ schema });
