// Stops JavaScript that never calls the kernel, such as the planner's loops, when a metered call runs out of
// instructions. QuickJS asks here now and then (link/script-hook.ts), and throws wherever it happens to be.
import { IS_INTERRUPTIBLE } from '../../src/shared/registers';
import { getInt } from '../mailbox';
import { hasInstructions, isMetered } from './instructions';

let isStoppable = false;
/** Around a call of the kernel, JavaScript may hold something that only it can give back, such as a new statement. */
let isNearKernelCall = false;

export function allowStop(allowed: bool): void {
  isStoppable = allowed;
}

export function noteKernelCall(): void {
  isNearKernelCall = true;
}

/** Whether the application's code is running in a metered call. */
export function is_interruptible(): bool {
  return isMetered && getInt(IS_INTERRUPTIBLE) != 0;
}

/**
 * To Cistern's own code it says yes only once, so that it can clean up. The application's code could catch that and go
 * on. But after a yes QuickJS asks again at the very next jump or call, so it is told yes until it has all returned.
 */
export function must_stop_script(): bool {
  if (is_interruptible()) return !hasInstructions();
  if (!isStoppable) return false;
  if (isNearKernelCall) return (isNearKernelCall = false);
  isStoppable = hasInstructions();
  return !isStoppable;
}
