import type { Job, JobWork, LocalRunner } from '#database';
import type { Schema, TableDef } from '#schema';
import type { Endpoint } from './candid/endpoint.ts';

/** What an extension is told of its canister, at build time as well as in the canister. */
export interface ExtensionSetup {
  readonly schema: Schema;
  /** The tables that calls from outside may reach. */
  readonly exposed: readonly TableDef[];
}

/** A part that a canister has only if it asks for it, so that other canisters carry none of its code. */
export interface Extension {
  /** Its methods. They take the same path as the database's own: guard, budgets and `inspect_message`. */
  endpoints?(setup: ExtensionSetup): readonly Endpoint[];
  /** Its work that does not fit one message, made by `builtInJob`. */
  jobs?(setup: ExtensionSetup): readonly Job[];
  /** Runs at init and upgrade, after the migrations and seeds. A `CisternError` refuses the install. */
  start?(runner: LocalRunner): void;
}

/** A job brings the extension that runs jobs, so that a canister with none has no code for them. */
export interface ScheduledJob extends Job {
  readonly scheduler: (works: readonly JobWork[], hasMethods: boolean) => Extension;
}
