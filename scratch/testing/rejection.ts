import type { CallCost } from './cost.ts';

/** The IC's reject codes. */
export const RejectCode = {
  SysFatal: 1,
  SysTransient: 2,
  DestinationInvalid: 3,
  CanisterReject: 4,
  CanisterError: 5,
  SysUnknown: 6,
} as const;

/** Why a call fails: the reject code, and the IC's finer error code. */
const CAUSES = {
  outOfCycles: [RejectCode.SysTransient, 'IC0207'],
  undeliverable: [RejectCode.SysTransient, 'IC0201'],
  noCanister: [RejectCode.DestinationInvalid, 'IC0301'],
  noSnapshot: [RejectCode.DestinationInvalid, 'IC0305'],
  badManagementCall: [RejectCode.CanisterReject, 'IC0408'],
  rejected: [RejectCode.CanisterReject, 'IC0406'],
  tooLarge: [RejectCode.SysFatal, 'IC0202'],
  trapped: [RejectCode.CanisterError, 'IC0502'],
  calledTrap: [RejectCode.CanisterError, 'IC0503'],
  contractViolation: [RejectCode.CanisterError, 'IC0504'],
  invalidModule: [RejectCode.CanisterError, 'IC0505'],
  noReply: [RejectCode.CanisterError, 'IC0506'],
  stopped: [RejectCode.CanisterError, 'IC0508'],
  stopping: [RejectCode.CanisterError, 'IC0509'],
  notController: [RejectCode.CanisterError, 'IC0512'],
  notEmpty: [RejectCode.CanisterError, 'IC0514'],
  instructionLimit: [RejectCode.CanisterError, 'IC0522'],
  stableAccessLimit: [RejectCode.CanisterError, 'IC0524'],
  queryTooDeep: [RejectCode.CanisterError, 'IC0525'],
  compositeAsUpdate: [RejectCode.CanisterError, 'IC0527'],
  noMethod: [RejectCode.CanisterError, 'IC0536'],
  noModule: [RejectCode.CanisterError, 'IC0537'],
  heapLimit: [RejectCode.CanisterError, 'IC0539'],
  timedOut: [RejectCode.SysUnknown, 'IC0602'],
} as const;

export type RejectCause = keyof typeof CAUSES;

export interface Reject {
  rejectCode: number;
  errorCode: string;
  message: string;
}

/** The answer to a call. */
export type Response = { reply: Uint8Array } | Reject;

export function reject(cause: RejectCause, message: string): Reject {
  const [rejectCode, errorCode] = CAUSES[cause];
  return { rejectCode, errorCode, message };
}

/** Ends an execution from within a system call. */
export class Trap extends Error {
  constructor(
    readonly reason: RejectCause,
    message: string,
    /** What the canister's log shows. */
    readonly logged = message,
  ) {
    super(message);
  }
}

export function violation(message: string): Trap {
  return new Trap('contractViolation', `Canister violated contract: ${message}`);
}

/** A call, install or upgrade that the canister or the host refused. */
export class CallRejected extends Error {
  override readonly name = 'CallRejected';
  /** The IC's reject code: 4 when the canister rejected, 5 when it trapped. */
  readonly rejectCode: number;
  /** The IC's error code, such as `IC0503`. */
  readonly errorCode: string;

  constructor(
    { rejectCode, errorCode, message }: Reject,
    /** What the call had cost by the time it failed. */
    readonly cost: CallCost,
  ) {
    super(message);
    this.rejectCode = rejectCode;
    this.errorCode = errorCode;
  }
}
