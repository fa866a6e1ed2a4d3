import type { Principal } from '@dfinity/principal';
import type { Transport } from '#client';

export interface Code {
  wasm: Uint8Array;
  arg: Uint8Array;
}

export interface BackendCanister {
  id: Principal;
  transport(sender: Principal): Transport;
  upgrade(code: Code): Promise<void>;
}

/** What the local host and PocketIC both offer. A reject is thrown as an error with a `rejectCode`. */
export interface Backend {
  install(code: Code, controller: Principal): Promise<BackendCanister>;
  advanceTime(milliseconds: number): Promise<void>;
  close(): Promise<void>;
}
