import { databaseCanister } from 'cistern-db/canister';
import { schema } from './certified-schema.ts';

export default databaseCanister({ schema });
