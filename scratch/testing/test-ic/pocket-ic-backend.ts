import type * as Pic from '@dfinity/pic';
import { Principal } from '@dfinity/principal';
import { RejectCode } from '../rejection.ts';
import type { Backend, BackendCanister, Code } from './backend.ts';
import { startPocketIcServer } from './pocket-ic-server.ts';

const PROCESSING_TIMEOUT_MS = 300_000;
/** A timer of Azle's takes a round to fire, and more for the call that it makes to itself. */
const ROUNDS_FOR_TIMERS = 5;

export async function pocketIcBackend(binary: string): Promise<Backend> {
  const { PocketIc, IcpConfigFlag } = await import('@dfinity/pic').catch((cause: unknown) => {
    throw new Error('POCKET_IC_BIN is set, so tests need @dfinity/pic: npm install --save-dev @dfinity/pic', {
      cause,
    });
  });
  const server = await startPocketIcServer(binary);
  const pic = await PocketIc.create(server.url, {
    processingTimeoutMs: PROCESSING_TIMEOUT_MS,
    // Otherwise an upgrade soon after an install is refused.
    icpConfig: { canisterExecutionRateLimiting: IcpConfigFlag.Disabled },
  }).catch(async (error: unknown) => {
    await server.stop();
    throw error;
  });
  return {
    install: (code, controller) => install(pic, code, controller).catch(asReject),
    advanceTime: async (milliseconds) => {
      await pic.advanceTime(milliseconds);
      await pic.tick(ROUNDS_FOR_TIMERS);
    },
    close: () => pic.tearDown().finally(() => server.stop()),
  };
}

type PicPrincipal = Awaited<ReturnType<Pic.PocketIc['createCanister']>>;

/** @dfinity/pic has a Principal class of its own, but reads ours through the same methods. */
function forPic(principal: Principal): PicPrincipal {
  return principal as unknown as PicPrincipal;
}

async function install(pic: Pic.PocketIc, code: Code, controller: Principal): Promise<BackendCanister> {
  const sender = forPic(controller);
  const canisterId = await pic.createCanister({ sender, controllers: [sender] });
  await pic.installCode({ ...code, canisterId, sender });
  return {
    id: Principal.fromUint8Array(canisterId.toUint8Array()),
    transport: (caller) => ({
      query: (method, arg) =>
        pic.queryCall({ canisterId, method, arg, sender: forPic(caller) }).catch(asReject),
      update: (method, arg) =>
        pic.updateCall({ canisterId, method, arg, sender: forPic(caller) }).catch(asReject),
    }),
    upgrade: (next) => pic.upgradeCanister({ ...next, canisterId, sender }).catch(asReject),
  };
}

const REJECT_TEXT = /^Canister call failed: (.*)\. Reject code: (\w+)\. Error code: \w+\. Certified: \w+$/s;

/** @dfinity/pic reports a reject as text, with its code as a number or a name. */
function asReject(error: unknown): never {
  const [, message, code = ''] = (error instanceof Error ? REJECT_TEXT.exec(error.message) : null) ?? [];
  const rejectCode = code in RejectCode ? RejectCode[code as keyof typeof RejectCode] : Number(code);
  throw rejectCode > 0 ? Object.assign(new Error(message, { cause: error }), { rejectCode }) : error;
}
