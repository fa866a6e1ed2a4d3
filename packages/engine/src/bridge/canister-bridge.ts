import { IDLE, TAKE_OUTPUT } from '../shared/mailbox.ts';
import type { Bridge } from './bridge.ts';
import { INTRODUCTION, mailboxIn } from './mailbox.ts';

/**
 * QuickJS cannot call Wasm, so the bridge borrows five native functions of Azle. The linker puts a shim on the
 * system call behind each (link/shims.ts): while the mailbox names an operation, the shim goes to the kernel.
 */
interface BorrowedFunctions {
  acceptMessage: () => void;
  debugPrint: (text: string) => void;
  certifiedDataSet: (bytes: Uint8Array) => void;
  msgRejectMsg: () => string;
  msgArgData: () => Uint8Array;
}

let bridge: Bridge | undefined;

/** The bridge to the engine that is linked into this canister. Not for use while the module loads. */
export function canisterBridge(): Bridge {
  return (bridge ??= connect());
}

function connect(): Bridge {
  const azle = (globalThis as { _azleIc?: BorrowedFunctions })._azleIc;
  if (!azle) throw new Error('This code runs only in a canister that `cistern build` has built.');
  const { acceptMessage, debugPrint, certifiedDataSet, msgRejectMsg, msgArgData } = azle;
  const buffer = new ArrayBuffer(INTRODUCTION.bytes);
  const { control, ints, floats, bigints } = mailboxIn(buffer);
  control[1] = INTRODUCTION.magic;
  certifiedDataSet(new Uint8Array(buffer));

  return {
    ints,
    floats,
    bigints,
    call(operation) {
      control[0] = operation;
      acceptMessage();
      return control[1] ?? 0;
    },
    callWithText(operation, text) {
      control[0] = operation;
      try {
        debugPrint(text);
      } catch {
        // Rust refuses a string with a lone surrogate before the kernel has seen anything.
        control[0] = IDLE;
        const repaired = (text as string & { toWellFormed(): string }).toWellFormed();
        control[0] = operation;
        debugPrint(repaired);
      }
      return control[1] ?? 0;
    },
    callWithBytes(operation, bytes) {
      control[0] = operation;
      try {
        certifiedDataSet(bytes);
      } catch (error) {
        control[0] = IDLE;
        throw error;
      }
      return control[1] ?? 0;
    },
    takeText() {
      control[0] = TAKE_OUTPUT;
      return msgRejectMsg();
    },
    takeBytes() {
      control[0] = TAKE_OUTPUT;
      return msgArgData();
    },
  };
}
