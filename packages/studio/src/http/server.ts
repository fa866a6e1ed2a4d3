import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pageFiles } from '../page-files.ts';
import { Session, type StudioDatabase } from '../session.ts';
import { serve } from './routes.ts';

export interface Studio {
  /** The page's address, with the token. Whoever has it acts as the command's identity. */
  readonly url: string;
  /** Stops serving, and deletes the files of exports, backups and uploads. */
  close(): Promise<void>;
}

/** Serves the console on loopback. The port 0 takes any free one. */
export async function startStudio(database: StudioDatabase, port: number): Promise<Studio> {
  const site = {
    token: randomBytes(24).toString('hex'),
    page: await pageFiles(),
    session: new Session(database),
  };
  const server = createServer((request, response) => void serve(request, response, site));
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/#token=${site.token}`,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
      site.session.tasks.deleteFiles();
    },
  };
}
