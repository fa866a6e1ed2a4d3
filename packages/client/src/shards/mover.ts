// Drives one move. It keeps nothing that matters: any operator can take over at any step, or work beside it.
import type { BucketRange, Move, ShardMap } from '#query';
import { failure, hasCode } from '#schema';
import type { Cluster } from './cluster.ts';
import { syncCopies } from './sync.ts';

/** The source is fenced once a page reaches the end of its outbox, or after this many pages of trying to get there. */
const MOST_PAGES_OF_CATCHING_UP = 20;

export interface MoveResult {
  /** False too if another mover has ended the move, so that its outcome is in the map alone. */
  readonly isSwitched: boolean;
  readonly rows: number;
  /** Why this mover gave it up. */
  readonly error?: unknown;
}

/** Brings the rows to the target, which compares them with the fenced source's. Gives their count. */
async function copy(
  cluster: Cluster,
  { id: move, from: source, to: target, first, last }: Move,
): Promise<number> {
  const range: BucketRange = [first, last];
  const { release } = await cluster.command(source, 'send', { move, range });
  let position = await cluster.command(target, 'receive', { move, range, release });
  await syncCopies(cluster, target === cluster.home ? [] : [target]);
  async function sendPage(): Promise<number> {
    const { answer: place, page } = await cluster.commandWithPage(source, 'readPage', {
      move,
      from: position,
    });
    position = await cluster.command(target, 'writePage', { ...place, move }, page);
    return place.end;
  }

  let end = await sendPage();
  for (const listed = end; position < listed;) end = await sendPage();
  for (let pages = 0; position < end && pages < MOST_PAGES_OF_CATCHING_UP; pages++) end = await sendPage();
  const fenced = await cluster.command(source, 'fence', { move });
  while (position < fenced.end) {
    const before = position;
    await sendPage();
    if (position === before) throw failure('MOVE_REFUSED', 'The target takes no more pages.');
  }
  try {
    await cluster.command(target, 'install', { ...fenced, move });
  } catch (error) {
    // A row may refer to one that was added to a copied table during the move.
    if (!hasCode(error, 'BROKEN_REFERENCE') || target === cluster.home) throw error;
    await syncCopies(cluster, [target]);
    await cluster.command(target, 'install', { ...fenced, move });
  }
  return fenced.rows;
}

/** Carries out the home's decision. The source stops serving before the target starts, so no read is ever stale. */
async function carryOut(cluster: Cluster, { id: move, from, to, first, last, phase }: Move): Promise<void> {
  if (phase === 'copying') return;
  if (phase === 'switched' && !(await cluster.command(to, 'has', { range: [first, last] }))) {
    if ((await cluster.refresh()).move?.id !== move) return;
    throw failure('MOVE_REFUSED', `${to} has lost the rows that it was sent, so ${from} keeps its own.`);
  }
  await cluster.command(from, 'end', { move, outcome: phase });
  await cluster.command(to, 'end', { move, outcome: phase });
  await cluster.command(cluster.home, 'finish', { move });
}

/** Takes a move from wherever it stands to its end. If the copy fails, the move is cancelled, which lifts the fence. */
export async function completeMove(cluster: Cluster, begun: Move): Promise<MoveResult> {
  let move: Move | undefined = begun;
  let rows = 0;
  let error: unknown;
  if (move.phase === 'copying') {
    try {
      rows = await copy(cluster, move);
    } catch (cause) {
      error = cause;
    }
    const outcome = error === undefined ? 'switched' : 'cancelled';
    ({ move } = await cluster.command(cluster.home, 'decide', { move: begun.id, outcome }));
  }
  if (move?.id !== begun.id) return { isSwitched: false, rows: 0 };
  await carryOut(cluster, move);
  return move.phase === 'switched' ? { isSwitched: true, rows } : { isSwitched: false, rows: 0, error };
}

/** Gives the move, unless the map has changed since it was read. */
export async function beginMove(
  cluster: Cluster,
  { version }: ShardMap,
  wanted: Omit<Move, 'id' | 'phase'>,
): Promise<Move | undefined> {
  const { move } = await cluster.command(cluster.home, 'begin', { ...wanted, version });
  return move?.id === version + 1 ? move : undefined;
}

/** Moves just these buckets, or throws. */
export async function moveRange(
  cluster: Cluster,
  from: string,
  to: string,
  [first, last]: BucketRange,
): Promise<void> {
  const move = await beginMove(cluster, await cluster.refresh(), { from, to, first, last });
  const result = move && (await completeMove(cluster, move));
  if (result?.isSwitched) return;
  throw (
    (result?.error as Error | undefined) ??
    failure('MOVE_REFUSED', 'Another move is under way. Resume it first.')
  );
}
