import { QueryClient, useQuery, type UseQueryOptions, type UseQueryResult } from '@tanstack/react-query';
import type * as calls from '../src/calls/index.ts';

type Calls = typeof calls;
export type Input<Name extends keyof Calls> = Parameters<Calls[Name]>[0];
export type Output<Name extends keyof Calls> = Awaited<ReturnType<Calls[Name]>>;

/** A failure of a call, with the canister's `code` and `column` where it gave them. */
export class CallError extends Error {
  code?: string;
  column?: string;
}

declare module '@tanstack/react-query' {
  interface Register {
    defaultError: CallError;
  }
}

// Rows are read again only when asked for, so none changes under an edit. Loopback works with no network.
export const queryClient = new QueryClient({
  defaultOptions: {
    queries: { retry: false, gcTime: 0, refetchOnWindowFocus: false, networkMode: 'always' },
    mutations: { networkMode: 'always' },
  },
});

/** Moves the token from the address, where it could be seen or shared, to storage. It says whether there was one. */
export function takeToken(): boolean {
  const token = /^#token=(\w+)$/.exec(location.hash)?.[1];
  if (token === undefined) return false;
  localStorage.setItem('token', token);
  history.replaceState(null, '', '/');
  return true;
}

export async function post(path: string, body: BodyInit): Promise<unknown> {
  const headers = { Authorization: `Bearer ${localStorage.getItem('token') ?? ''}` };
  const response = await fetch(`/api/${path}`, { method: 'POST', headers, body }).catch(() => {
    throw new CallError(
      '`cistern studio` does not answer. Start it again, and open the address that it prints.',
    );
  });
  const answer: unknown = await response.json();
  if (!response.ok) throw Object.assign(new CallError(), answer);
  return answer;
}

export const call = <Name extends keyof Calls>(name: Name, input: Input<Name>): Promise<Output<Name>> =>
  post(name, JSON.stringify(input)) as Promise<Output<Name>>;

export function useCall<Name extends keyof Calls>(
  name: Name,
  input: Input<Name>,
  options?: Omit<UseQueryOptions<Output<Name>>, 'queryKey' | 'queryFn'>,
): UseQueryResult<Output<Name>> {
  return useQuery({ queryKey: [name, input], queryFn: () => call(name, input), ...options });
}

/** Makes these calls again, wherever the page shows their results. */
export async function refresh(...names: (keyof Calls)[]): Promise<void> {
  await Promise.all(names.map((name) => queryClient.invalidateQueries({ queryKey: [name] })));
}
