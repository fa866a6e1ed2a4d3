import { databaseCanister } from 'cistern-db/canister';
import { schema } from './notes-schema.ts';

export default databaseCanister({ schema, budgets: { cyclesPerHour: 100e9, writesPerMinute: 20 } });
