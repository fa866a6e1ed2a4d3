import { databaseCanister } from 'cistern-db/canister';
import { sharded } from './shops-schema.ts';

export default databaseCanister({ schema: sharded });
