import { spawn } from 'node:child_process';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export interface PocketIcProcess {
  url: string;
  stop(): Promise<void>;
}

const START_TIMEOUT_MS = 90_000;
const IDLE_SECONDS = 600;

/**
 * Starts a PocketIC server. `PocketIcServer.start` names its port file after the parent process, which all of a
 * test runner's workers share, so one test file could find, and outlive, another's server.
 */
export async function startPocketIcServer(binary: string): Promise<PocketIcProcess> {
  const folder = await mkdtemp(join(tmpdir(), 'cistern-pocket-ic-'));
  const portFile = join(folder, 'port');
  const server = spawn(binary, ['--port-file', portFile, '--ttl', String(IDLE_SECONDS)], { stdio: 'ignore' });
  const ended = new Promise<string>((resolve) => {
    server.on('error', ({ message }) => resolve(message));
    server.on('exit', (code, signal) => resolve(`it ended with ${signal ?? `status ${String(code)}`}`));
  });
  const stop = async (): Promise<void> => {
    server.kill();
    await ended;
    await rm(folder, { recursive: true, force: true });
  };

  let failure: string | undefined;
  for (const deadline = Date.now() + START_TIMEOUT_MS; !failure && Date.now() < deadline;) {
    const port = Number(await readFile(portFile, 'utf8').catch(() => ''));
    if (port > 0) return { url: `http://127.0.0.1:${port}`, stop };
    failure = await Promise.race([ended, sleep(50, undefined)]);
  }
  await stop();
  throw new Error(`PocketIC did not start from POCKET_IC_BIN (${binary}): ${failure ?? 'it named no port'}.`);
}
