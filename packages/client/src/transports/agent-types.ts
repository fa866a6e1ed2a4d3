// What is used of an `HttpAgent`, so that the client works with any release of the agent and bundles none.

interface Query {
  methodName: string;
  arg: Uint8Array;
}

export interface Request extends Query {
  effectiveCanisterId: string;
}

export interface Rejected {
  reject_code: number;
  reject_message: string;
}

export interface Replied {
  reply: Uint8Array;
}

/** What is used of an `HttpAgent`, from @dfinity/agent or from @icp-sdk/core. */
export interface AgentLike {
  /** The key that it trusts, in DER. */
  readonly rootKey?: Uint8Array | null;
  /** Makes a query call. */
  query(canisterId: string, request: Query): Promise<{ reply: { arg: Uint8Array } } | Rejected>;
  /** Sends an update, which may not have run when this returns. */
  call(canisterId: string, request: Request): Promise<{ requestId: Uint8Array; response: { body: unknown } }>;
}

export interface UpdatingAgent extends AgentLike {
  /** Sends an update, and waits for its reply. */
  update(canisterId: string, request: Request): Promise<Replied>;
}

/** The `code` of an agent's error. Which fields it has depends on what went wrong. */
export interface AgentFault {
  rejectCode?: number;
  rejectMessage?: string;
  /** False for a reject that is the word of one node. */
  isCertified?: boolean;
  requestId?: Uint8Array;
  /** The HTTP status, and the text that came with it. */
  status?: unknown;
  bodyText?: string;
}

export const faultOf = (error: unknown): AgentFault =>
  (error as { code?: AgentFault } | null | undefined)?.code ?? {};
