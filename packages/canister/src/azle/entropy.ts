import { call, setTimer } from '#canister/azle';
import type { SqlEngine } from '#engine';
import { ic } from '../ic.ts';

const MANAGEMENT_CANISTER = 'aaaaa-aa';
const RETRY_SECONDS = 60;

/**
 * Makes generated UUIDs unpredictable. Azle's generator will not do: it starts from zero, and nothing tells when it
 * has been seeded. A canister that was stopped for its upgrade runs all its overdue timers at once.
 */
export function seedRandomness(sql: SqlEngine): void {
  const askAfter = (seconds: number): void =>
    void setTimer(seconds, () =>
      call<Uint8Array, Uint8Array>(MANAGEMENT_CANISTER, 'raw_rand', { raw: true }).then(
        (reply) => sql.seed(reply),
        () => askAfter(RETRY_SECONDS),
      ),
    );
  sql.seed(ic().canisterSelf());
  askAfter(0);
}
