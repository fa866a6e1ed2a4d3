import { databaseCanister } from 'cistern-db/canister';
import { unsharded } from './shops-schema.ts';

export default databaseCanister({ schema: unsharded });
