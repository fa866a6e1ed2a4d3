import type { Request } from '#query';
import { invalidQuery, optionsOf, type Outcome } from '#schema';
import { writeListeners } from '../calls/messenger.ts';
import { withoutStep } from '../data/data-api.ts';
import type { Run } from '../data/run.ts';
import type { Transport } from '../transport.ts';
import { fingerprint, isOlder, VERSIONS, type Versions } from './versions.ts';

const LONGEST_WAIT_MS = 30_000;
const VISIBILITY = 'visibilitychange';

interface Watch {
  readonly request: Request;
  readonly onRows: (rows: unknown) => void;
  readonly onError: (error: unknown) => void;
  readonly onRecover: (() => void) | undefined;
  /** Of the last read, and of its rows. */
  versions?: Versions;
  shown?: string;
  failures: number;
  /** The rounds that it sits out after a failure. */
  rest: number;
}

/** The part of a browser's `document` that tells whether the tab is hidden. */
type Page = Pick<EventTarget, 'addEventListener' | 'removeEventListener'> & { readonly hidden: boolean };

const page = (): Page | undefined => (globalThis as { document?: Page }).document;

/** A transport of the application's own does not say where it leads, so it stands for its canister. */
const canisterOf = (transport: Transport): unknown =>
  transport.trust ? fingerprint(transport.trust.canisterId.toUint8Array()) : transport;

/** Keeps a client's watches fresh. Each round has at most one poll, and then reads what has moved. */
export function watcher(
  transport: Transport,
  read: Run,
  poll: Run,
  interval: number,
): (request: Request, onRows: unknown, options: unknown) => () => void {
  const watches = new Set<Watch>();
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isBusy = false;
  let isWanted = false;

  async function refresh(watch: Watch, latest: () => Promise<Versions>): Promise<void> {
    const { request, versions, failures } = watch;
    try {
      if (versions && failures === 0 && ![...versions.tables.values()].includes(null)) {
        const now = await latest();
        const isSame = [...versions.tables].every(([table, version]) => now.tables.get(table) === version);
        if (isSame || isOlder(now, versions) || !watches.has(watch)) return;
      }
      const withText = { ...request, read: (got: Outcome) => [request.read(got), fingerprint(got.rows)] };
      const [[rows, shown], found] = (await read([withText, VERSIONS]).catch(withoutStep)) as [
        [unknown, string],
        Versions,
      ];
      if (!watches.has(watch) || (versions && isOlder(found, versions))) return;
      const isNew = shown !== watch.shown;
      Object.assign(watch, { versions: found, shown, failures: 0 });
      if (isNew) watch.onRows(rows);
      if (failures > 0 && watches.has(watch)) watch.onRecover?.();
    } catch (error) {
      watch.rest = Math.min(2 ** ++watch.failures, LONGEST_WAIT_MS / interval) - 1;
      if (watches.has(watch)) watch.onError(error);
    }
  }

  async function round(): Promise<void> {
    clearTimeout(timer);
    isWanted = isBusy;
    if (isBusy || watches.size === 0 || page()?.hidden) return;
    isBusy = true;
    // Watches that start together are read together.
    await Promise.resolve();
    isWanted = false;
    let polled: Promise<Versions> | undefined;
    const latest = (): Promise<Versions> =>
      (polled ??= poll([VERSIONS]).then(([found]) => found as Versions));
    await Promise.allSettled(
      [...watches].filter((watch) => watch.rest-- <= 0).map((watch) => refresh(watch, latest)),
    );
    isBusy = false;
    // A write that came during this round may have come after its reads.
    if (isWanted as boolean) void round();
    else if (watches.size > 0) timer = setTimeout(() => void round(), interval);
  }

  function wake(): void {
    for (const watch of watches) watch.rest = 0;
    void round();
  }

  function afterWrite(through: Transport): void {
    if (canisterOf(through) === canisterOf(transport)) wake();
  }

  return (request, onRows, given) => {
    const { onError = console.error, onRecover } = optionsOf(undefined, 'watch', given, [
      'onError',
      'onRecover',
    ]);
    if ([onRows, onError, onRecover ?? onRows].some((callback) => typeof callback !== 'function'))
      invalidQuery(undefined, 'watch takes options, a function for the rows, then { onError, onRecover }.');
    const watch = { request, onRows, onError, onRecover, failures: 0, rest: 0 } as Watch;
    watches.add(watch);
    writeListeners.add(afterWrite);
    page()?.addEventListener(VISIBILITY, wake);
    void round();
    return () => {
      watches.delete(watch);
      if (watches.size > 0) return;
      clearTimeout(timer);
      writeListeners.delete(afterWrite);
      page()?.removeEventListener(VISIBILITY, wake);
    };
  };
}
