import { IDL } from '@dfinity/candid';
import type { Principal } from '@dfinity/principal';
import { equalBytes } from '@noble/curves/utils';
import { messageOf } from '#schema';
import {
  CallRejected,
  checkIngressSize,
  InvalidModuleError,
  noSuchCanister,
  reject,
  type CanisterState,
  type Reject,
  type Replica,
  type Request,
  type Response,
} from '#testing';
import { ManagedCanister, ManagementRefusal } from './managed-canister.ts';
import { MANAGEMENT_METHODS } from './methods.ts';

/** The management canister, as tools outside the IC see it: enough to deploy to a canister that exists. */
export class ManagementCanister {
  private readonly canisters = new Map<CanisterState, ManagedCanister>();

  constructor(private readonly replica: Replica) {}

  /** Gives the function that runs the call, or the reason why it is turned away. `target` is the canister in the URL. */
  admit(request: Request, target: Uint8Array, isQuery: boolean): (() => Response) | Reject {
    const method = MANAGEMENT_METHODS.get(request.method);
    if (!method || (isQuery && !method.isQuery)) {
      const kind = isQuery ? 'query' : 'update';
      return reject(
        'noMethod',
        `The development server's management canister has no ${kind} method '${request.method}'.`,
      );
    }
    const tooLarge = checkIngressSize(request);
    if (tooLarge) return tooLarge;

    const { target: field = 'canister_id', fields, result, run } = method;
    let args: Record<string, unknown>;
    try {
      args = IDL.decode([IDL.Record({ ...fields, [field]: IDL.Principal })], request.arg)[0] as Record<
        string,
        unknown
      >;
    } catch (error) {
      return reject(
        'badManagementCall',
        `The argument of ${request.method} cannot be read: ${messageOf(error)}`,
      );
    }
    const id = (args[field] as Principal).toUint8Array();
    if (!equalBytes(id, target))
      return reject('badManagementCall', 'The canister in the URL is not the one in the argument.');
    const state = this.replica.find(id);
    if (!state) return noSuchCanister(id);
    if (!state.isController(request.caller)) {
      const controllers = state.controllers.map((controller) => controller.toText()).join(', ');
      return reject(
        'notController',
        `Only the controllers of canister ${state.name} can call ${request.method}: ${controllers}.`,
      );
    }

    return () => {
      try {
        const value = run(this.managed(state), args as never, request.caller);
        return { reply: result ? IDL.encode([result], [value]) : IDL.encode([], []) };
      } catch (error) {
        return rejectFor(error);
      }
    };
  }

  private managed(state: CanisterState): ManagedCanister {
    const canister = this.canisters.get(state) ?? new ManagedCanister(this.replica, state);
    this.canisters.set(state, canister);
    return canister;
  }
}

function rejectFor(error: unknown): Reject {
  if (error instanceof ManagementRefusal) return error.reject;
  if (error instanceof InvalidModuleError) return reject('invalidModule', error.message);
  if (!(error instanceof CallRejected)) throw error;
  return { rejectCode: error.rejectCode, errorCode: error.errorCode, message: error.message };
}
