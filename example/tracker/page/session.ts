import { HttpAgent, type Identity } from '@icp-sdk/core/agent';
import { Principal } from 'cistern-db';
import {
  agentTransport,
  connect,
  connectFunctions,
  type Client,
  type FunctionClient,
} from 'cistern-db/client';
import { createContext, use } from 'react';
import { functions } from '../src/functions.ts';
import { schema } from '../src/schema.ts';

/** The canister, as one signed-in user calls it. */
export interface Session {
  readonly db: Client<typeof schema>;
  readonly api: FunctionClient<typeof functions>;
  readonly me: Principal;
  readonly signOut: () => void;
}

const host = import.meta.env.VITE_IC_HOST as string;
const canisterId = import.meta.env.VITE_CANISTER_ID as string;
/** In hex, for a network other than the IC. The page never fetches it, since that trusts whoever answers. */
const rootKeyHex = import.meta.env.VITE_IC_ROOT_KEY as string | undefined;

export function openSession(identity: Identity, signOut: () => void): Session {
  const bytes = rootKeyHex?.match(/../g)?.map((pair) => parseInt(pair, 16));
  const agent = HttpAgent.createSync({ host, identity, rootKey: bytes && Uint8Array.from(bytes) });
  const transport = agentTransport(agent, canisterId);
  const me = Principal.fromText(identity.getPrincipal().toText());
  return { db: connect(schema, transport), api: connectFunctions(functions, transport), me, signOut };
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = use(SessionContext);
  if (!session) throw new Error('Nobody is signed in.');
  return session;
}

export const isSame = (one: Principal, other: Principal): boolean => one.compareTo(other) === 'eq';
