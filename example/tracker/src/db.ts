import { databaseCanister } from 'cistern-db/canister';
import { logic } from './logic.ts';
import { schema } from './schema.ts';

export default databaseCanister({
  schema,
  functions: logic,
  // Anyone can make a principal and a team. These limit what all such callers together can cost.
  budgets: { writesPerMinute: 120, cyclesPerHour: 100e9, databaseBytes: 1e9, reserveCycles: 200e9 },
});
