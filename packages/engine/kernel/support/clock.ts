import { ic0_time } from '../ic0';

let pinned: u64 = 0;

/** Nanoseconds since 1970: the IC's time, or during a replay the time at which the statement first ran. */
export function now(): u64 {
  return pinned != 0 ? pinned : ic0_time();
}

/** 0 lets the clock go again. */
export function pinClock(time: u64): void {
  pinned = time;
}

/** The IC's time, even during a replay. */
export function trueTime(): u64 {
  return ic0_time();
}
