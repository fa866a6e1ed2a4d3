/** An attempt on a local network can take next to no time. */
const LEAST_WINDOW_MS = 10;

/**
 * Waits before a transaction runs again, so that those which collided do not start together and collide again.
 * The wait is a random part of a window that starts at the failed attempt's own length, and doubles with each failure.
 */
export async function backOff(failures: number, attemptMs: number, mostMs: number): Promise<void> {
  if (mostMs === 0 || !hasTimers()) return;
  const window = Math.min(Math.max(attemptMs, LEAST_WINDOW_MS) * 2 ** (failures - 1), mostMs);
  await new Promise((resolve) => setTimeout(resolve, Math.random() * window));
}

/** A canister's call cannot wait for a timer, and in Azle even reading `setTimeout` throws. */
function hasTimers(): boolean {
  try {
    return typeof setTimeout === 'function';
  } catch {
    return false;
  }
}
