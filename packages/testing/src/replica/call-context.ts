import { noCost, type CallCost } from '../cost.ts';
import type { Reject, Response } from '../rejection.ts';

export interface Request {
  caller: Uint8Array;
  method: string;
  arg: Uint8Array;
}

/** A call that a canister is serving. It lasts until it is answered and all the calls made for it are. */
export interface CallContext extends Request {
  /** Attached, and not yet accepted. */
  cycles: bigint;
  /** When a bounded wait ends; otherwise 0. */
  deadline: bigint;
  answered: boolean;
  awaiting: number;
  /** The answer if the call ends without one. */
  lastTrap?: Reject;
  cost: CallCost;
  onAnswer?: (response: Response, refund: bigint) => void;
}

export function openCall({ caller, method, arg }: Request, onAnswer?: CallContext['onAnswer']): CallContext {
  return {
    caller,
    method,
    arg,
    cycles: 0n,
    deadline: 0n,
    answered: false,
    awaiting: 0,
    cost: noCost(),
    onAnswer,
  };
}

/** Gives the call its answer, unless it has one. */
export function answer(call: CallContext, response: Response): void {
  if (call.answered) return;
  call.answered = true;
  call.onAnswer?.(response, call.cycles);
}

export interface Outcome {
  response: Response;
  cost: CallCost;
}
