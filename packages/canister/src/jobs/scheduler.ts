import { performanceCounter } from '#canister/azle';
import type { JobQueue, JobWork } from '#database';
import { callAt, now, Watchdog } from './watchdog.ts';

/** The second watchdog is for when the message of the first is lost too. */
const WATCHDOG_MARGINS_MS = [5000, 60 * 60 * 1000];
const BACKUP_WAIT_MS = 10_000;

const instructions = (): number => Number(performanceCounter(0));

/** A slice for which a timer is set. */
interface Turn {
  readonly work: JobWork;
}

/** Runs a queue's jobs by timers, one slice in each message. With no job to wait for, it sets no timer. */
export class Scheduler {
  readonly #queue: JobQueue;
  readonly #isBackingUp: () => boolean;
  readonly #isMovingRows: () => boolean;
  readonly #watchdogs = WATCHDOG_MARGINS_MS.map((margin) => new Watchdog(margin, () => this.#missed()));
  /** Jobs that are due together take turns. The one that ran longest ago comes first. */
  readonly #order: Set<JobWork>;
  #turn: Turn | undefined;

  constructor(queue: JobQueue, isBackingUp: () => boolean, isMovingRows: () => boolean) {
    this.#isMovingRows = isMovingRows;
    this.#queue = queue;
    this.#isBackingUp = isBackingUp;
    this.#order = new Set(queue.list().map(({ work }) => work));
  }

  /** Sets the timer for the next slice. The timer that was set before then does nothing. */
  plan(): void {
    const jobs = this.#queue.list();
    let next: { work: JobWork; at: number } | undefined;
    for (const work of this.#order) {
      const dueAt = jobs.find((job) => job.work === work)?.dueAt;
      if (dueAt === undefined) continue;
      const at = Math.max(dueAt, now() + (this.#mustWait(work) ? BACKUP_WAIT_MS : 0));
      if (!next || at < next.at) next = { work, at };
    }
    const turn = (this.#turn = next);
    const time = turn && callAt(turn.at, () => this.#take(turn));
    for (const watchdog of this.#watchdogs) watchdog.expect(time);
  }

  /** A backup keeps the old form of each page that is written meanwhile, and a walk of a table would end it. */
  #mustWait({ kind }: JobWork): boolean {
    return (kind !== 'recurring' && this.#isBackingUp()) || (kind !== 'builtIn' && this.#isMovingRows());
  }

  #take(turn: Turn): void {
    if (this.#turn !== turn) return;
    if (!this.#mustWait(turn.work)) this.#queue.run(turn.work, instructions);
    this.#end(turn);
  }

  #missed(): void {
    if (!this.#turn) return;
    this.#queue.trapped(this.#turn.work);
    this.#end(this.#turn);
  }

  #end({ work }: Turn): void {
    this.#order.delete(work);
    this.#order.add(work);
    this.plan();
  }
}
