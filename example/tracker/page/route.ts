// The place is in the address's hash, such as #/teams/1/issues/4, so any static host can serve the page.
import { useSyncExternalStore } from 'react';

function onHashChange(notify: () => void): () => void {
  addEventListener('hashchange', notify);
  return () => removeEventListener('hashchange', notify);
}

/** The parts of the present path. */
export function useRoute(): string[] {
  return useSyncExternalStore(onHashChange, () => location.hash)
    .split('/')
    .slice(1);
}

export const teamPath = (id: number, ...parts: (string | number)[]): string =>
  ['#/teams', id, ...parts].join('/');

export function go(path: string): void {
  location.hash = path;
}
