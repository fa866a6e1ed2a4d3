import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRunning } from './state/lock.ts';

/** How scripts and other commands find a project's running development server. */
export interface ServerFile {
  url: string;
  /** DER, in hex. */
  rootKey: string;
  /** The key file of the principal that controls the canisters, and has all rights in the database. */
  identity: string;
  /** Ids by name. */
  canisters: Record<string, string>;
  pid: number;
}

export function devFiles(
  root: string,
): Record<'folder' | 'server' | 'identity' | 'state' | 'undo' | 'lock', string> {
  const folder = join(root, '.cistern', 'dev');
  const at = (name: string): string => join(folder, name);
  return {
    folder,
    server: at('server.json'),
    identity: at('identity.pem'),
    state: at('state'),
    undo: at('undo'),
    lock: at('lock'),
  };
}

/** The project's development server, if it is running. */
export function readDevServer(root: string): ServerFile | undefined {
  const file = devFiles(root).server;
  const server = existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as ServerFile) : undefined;
  return server && isRunning(server.pid) ? server : undefined;
}
