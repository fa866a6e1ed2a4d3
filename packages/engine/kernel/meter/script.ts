// Stops JavaScript that never calls the kernel, such as the planner's loops, when a metered call runs out of
// instructions. QuickJS asks here now and then (link/script-hook.ts), and throws wherever it happens to be.
import { hasInstructions } from './instructions';

let isStoppable = false;
/** Around a call of the kernel, JavaScript may hold something that only it can give back, such as a new statement. */
let isNearKernelCall = false;

export function allowStop(allowed: bool): void {
  isStoppable = allowed;
}

export function noteKernelCall(): void {
  isNearKernelCall = true;
}

/** It says yes only once, so that JavaScript can clean up. */
export function must_stop_script(): bool {
  if (!isStoppable) return false;
  if (isNearKernelCall) return (isNearKernelCall = false);
  isStoppable = hasInstructions();
  return !isStoppable;
}
