import { messageOf } from '#schema';
import { note } from '../terminal.ts';
import { moduleHash, type Controlled } from './management.ts';
import { uninterrupted } from './signals.ts';

const MOST_STARTS = 3;

/** Starts a canister, or throws an error that says that it may still be stopped. */
export async function ensureStarted(canister: Controlled): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      await canister.start();
      return;
    } catch (cause) {
      if (attempt < MOST_STARTS) continue;
      throw new Error(
        `${canister.id} may be STOPPED, and its tenants without service: it could not be started. ${messageOf(cause)}\n` +
          `Run this command again with --start-stopped, or: icp canister start ${canister.id}`,
        { cause },
      );
    }
  }
}

/** Gives what went wrong, if the canister does not have the module afterwards. */
async function stopAndInstall(
  canister: Controlled,
  install: () => Promise<void>,
  hash: string,
): Promise<string | undefined> {
  try {
    await canister.stop();
    await install();
    return undefined;
  } catch (error) {
    // The upgrade may have run, with only its answer lost.
    const now = await canister.status().catch(() => undefined);
    if (now?.moduleHash === hash) return undefined;
    return `${canister.id} ${now ? 'was not' : 'may not have been'} upgraded: ${messageOf(error)}`;
  }
}

/** Uploads, stops, upgrades and starts one canister. It is started whatever fails. Gives whether to go on. */
export async function upgradeCanister(canister: Controlled, wasm: Uint8Array): Promise<boolean> {
  const { id } = canister;
  const install = await canister.upload(wasm).catch((cause: unknown) => {
    throw new Error(`${id} did not take the upload, and was not stopped: ${messageOf(cause)}`, { cause });
  });
  return uninterrupted('Ending as soon as this canister runs again.', async (isInterrupted) => {
    // If this process is killed, the last line shows which canister it has left stopped.
    note(`${id}: stopping it for the upgrade`);
    const problem = await stopAndInstall(canister, install, moduleHash(wasm));
    await ensureStarted(canister).catch((cause: unknown) => {
      throw new Error(`${problem ?? `${id} was upgraded.`}\n${messageOf(cause)}`, { cause });
    });
    await canister.clearUpload().catch(() => undefined);
    if (problem !== undefined) throw new Error(`${problem}\nIt is running again.`);
    note(`${id}: upgraded, and running`);
    return !isInterrupted();
  });
}
