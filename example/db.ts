import { databaseCanister } from 'cistern-db/canister';
import { schema } from './schema.ts';

export default databaseCanister({ schema });
