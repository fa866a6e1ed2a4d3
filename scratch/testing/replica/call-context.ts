import { noCost, type CallCost } from '../cost.ts';
import type { Reject, Response } from '../rejection.ts';

export interface Request {
  caller: Uint8Array;
  method: string;
  arg: Uint8Array;
}

/** A call that a canister is serving. It lasts until it is answered, and so is every call that the canister made for it. */
export interface CallContext extends Request {
  /** The cycles that the caller attached, less those that the canister has accepted. */
  cycles: bigint;
  /** When a bounded wait ends; otherwise 0. */
  deadline: bigint;
  answered: boolean;
  /** How many of the calls that the canister made for this one have no response yet. */
  awaiting: number;
  /** What the caller is told if the call ends with no answer. */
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
