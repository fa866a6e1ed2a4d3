/**
 * Azle's native bindings of the system API. Its own wrappers around them add checks, conversions and
 * promises that cost more than a whole select by key.
 */
interface Ic {
  acceptMessage(): void;
  canisterCycleBalance(): bigint;
  canisterSelf(): Uint8Array;
  certifiedDataSet: (data: Uint8Array) => void;
  /** Only a query call that is not replicated has one. */
  dataCertificate(): Uint8Array | undefined;
  debugPrint(message: string): void;
  inReplicatedExecution(): boolean;
  isController(principal: Uint8Array): boolean;
  msgArgData(): Uint8Array;
  msgCaller(): Uint8Array;
  msgMethodName(): string;
  msgReject(message: string): void;
  time(): bigint;
  trap(message: string): never;
}

export function ic(): Ic {
  return (globalThis as unknown as { _azleIc: Ic })._azleIc;
}

export function callerIsController(): boolean {
  return ic().isController(ic().msgCaller());
}

/** Writes a line to the canister's log. */
export const log = (line: string): void => ic().debugPrint(line);
