import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { HttpAgent, type Identity } from '@icp-sdk/core/agent';
import { Ed25519KeyIdentity } from '@icp-sdk/core/identity';
import { agentTransport, connect } from 'cistern-db/client';
import { createServer, type InlineConfig } from 'vite';
import { schema } from '../src/schema.ts';
import { addSampleData } from './sample-data.ts';

const CLOSING_MS = 3000;

export interface DemoOptions {
  /** The tracker's folder. */
  readonly root: string;
  /** The arguments with which Node runs `cistern dev`. */
  readonly cisternDev: readonly string[];
  readonly vite?: InlineConfig;
  readonly log?: (line: string) => void;
}

export interface Demo {
  readonly url: string;
  readonly stop: () => Promise<void>;
}

/** What `cistern dev` writes to server.json. */
interface DevServer {
  readonly url: string;
  readonly rootKey: string;
  readonly canisters: { readonly db: string };
}

/** Runs the canister in `cistern dev`, gives it the sample data if it has no users, and serves the page with Vite. */
export async function serveDemo({
  root,
  cisternDev,
  vite = {},
  log = console.log,
}: DemoOptions): Promise<Demo> {
  const loader = Ed25519KeyIdentity.generate();
  const child = spawn(process.execPath, [...cisternDev, '--allow', loader.getPrincipal().toText()], {
    cwd: root,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(child, 'close');
  const stopCanister = async (): Promise<void> => {
    child.kill();
    await ended;
  };
  try {
    await new Promise<void>((resolve, reject) => {
      createInterface(child.stdout).on('line', (line) => {
        log(line);
        if (line.startsWith('Serving on')) resolve();
      });
      ended.then(() => reject(new Error('`cistern dev` ended before it served the canister.')), reject);
    });
    const server = JSON.parse(readFileSync(join(root, '.cistern/dev/server.json'), 'utf8')) as DevServer;
    await fillIfEmpty(server, loader);
    Object.assign(process.env, {
      VITE_IC_HOST: server.url,
      VITE_IC_ROOT_KEY: server.rootKey,
      VITE_CANISTER_ID: server.canisters.db,
    });
    // Vite would find the local sign-in's import only once the page asks for it, and then reload.
    const optimizeDeps = { include: ['@icp-sdk/core/identity'] };
    const page = await createServer({ root, optimizeDeps, server: { host: '127.0.0.1' }, ...vite });
    await page.listen();
    const stop = async (): Promise<void> => {
      await Promise.all([page.close(), stopCanister()]);
    };
    return { url: page.resolvedUrls?.local[0] ?? '', stop };
  } catch (error) {
    await stopCanister();
    throw error;
  }
}

async function fillIfEmpty({ url, canisters }: DevServer, identity: Identity): Promise<void> {
  const agent = await HttpAgent.create({ host: url, identity, shouldFetchRootKey: true });
  const db = connect(schema, agentTransport(agent, canisters.db));
  if (!(await db.users.exists())) await addSampleData(db);
}

/** Serves the demo until Ctrl-C. */
export async function runDemo(options: DemoOptions): Promise<void> {
  const { url, stop } = await serveDemo(options);
  console.log(`\nThe tracker is at ${url}`);
  const end = (): void => {
    void stop();
    // Vite never finishes closing if Ctrl-C comes while it prepares the page's dependencies.
    setTimeout(() => process.exit(), CLOSING_MS).unref();
  };
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, end);
}
