import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { internal, Signer, type LocalHost } from '#testing';
import { CallHistory } from './http/call-history.ts';
import { Gateway } from './http/gateway.ts';
import { respond } from './http/routes.ts';
import { wallClock } from './http/wall-clock.ts';

export interface DevServerOptions {
  /** Any free port by default. */
  port?: number;
  /** Origins, beyond this machine's, whose pages may call. */
  origins?: readonly string[];
  /** Decides the root key; random by default. */
  keySeed?: Uint8Array;
  history?: CallHistory;
  /** Makes all changes durable. It runs before each response, and after timers. */
  save?: () => void;
  /** Hears what goes wrong between requests. */
  onError?: (error: unknown) => void;
}

export interface DevServer extends AsyncDisposable {
  url: string;
  /** DER, as agents take it. */
  rootKey: Uint8Array;
  close(): Promise<void>;
}

const LOOPBACK = '127.0.0.1';
const TICK_MS = 250;

/** Serves a host's canisters behind the IC's HTTP interface. The host's clock follows the real one from now on. */
export async function startDevServer(host: LocalHost, options: DevServerOptions = {}): Promise<DevServer> {
  const { port = 0, origins = [], keySeed = randomBytes(32), history = new CallHistory() } = options;
  const { save = () => undefined, onError = console.error } = options;
  const signer = new Signer(keySeed, wallClock);
  const gateway = new Gateway(host[internal], signer, history);

  const server = createServer(
    (request, response) => void respond({ gateway, origins, save }, request, response),
  );
  // A long call or an upgrade blocks the process, and an idle timeout that fired after it would cut off a waiting request.
  server.keepAliveTimeout = 0;
  await once(server.listen(port, LOOPBACK), 'listening').catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    throw new Error(`Port ${port} is in use. Choose another with --port.`);
  });

  let failing = false;
  const timer = setInterval(() => {
    try {
      gateway.tick();
      save();
      failing = false;
    } catch (error) {
      if (!failing) onError(error);
      failing = true;
    }
  }, TICK_MS);

  const close = async (): Promise<void> => {
    clearInterval(timer);
    const closed = new Promise((resolve) => server.close(resolve));
    server.closeAllConnections();
    await closed;
  };
  const url = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`;
  return { url, rootKey: signer.rootKey, close, [Symbol.asyncDispose]: close };
}
