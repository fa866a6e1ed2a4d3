import type { Principal } from '@dfinity/principal';

/** A request or response on its way between two canisters. */
export interface Message {
  readonly kind: 'request' | 'response';
  /** The two ends and the method of the call that it belongs to. */
  readonly caller: Principal;
  readonly callee: Principal;
  readonly method: string;
  /** Whether the caller stops waiting at a deadline. */
  readonly bounded: boolean;
}

/** A message that was held back. Its actions take effect at once, and run all that follows from them. */
export interface HeldMessage extends Message {
  deliver(): void;
  /**
   * Loses the message. A bounded wait then lasts until its deadline. The caller of an unbounded one is told that
   * its request did not arrive; the IC never loses the response to one, so dropping that throws.
   */
  drop(): void;
  /** Ends a bounded wait now, with SYS_UNKNOWN. The message stays held, and a request can still be delivered. */
  timeOut(): void;
}

/** Carries messages between canisters: in order, unless a test holds some back. */
export class Network {
  /** Chooses the messages to hold back. */
  hold: ((message: Message) => boolean) | undefined;
  /** Oldest first. Deliver them in any order. */
  readonly held: HeldMessage[] = [];
  private readonly queue: (() => void)[] = [];
  private draining = false;

  send(message: Message, actions: Pick<HeldMessage, 'deliver' | 'drop' | 'timeOut'>): void {
    if (!this.hold?.(message)) {
      this.enqueue(actions.deliver);
      return;
    }
    const act = (action: () => void, releases: boolean): void => {
      const index = this.held.indexOf(held);
      if (index < 0) throw new Error('The message is no longer held.');
      if (releases) this.held.splice(index, 1);
      this.enqueue(action);
      this.drain();
    };
    const held: HeldMessage = {
      ...message,
      deliver: () => act(actions.deliver, true),
      drop: () => {
        if (!message.bounded && message.kind === 'response')
          throw new Error("An unbounded wait's response is never lost.");
        act(actions.drop, true);
      },
      timeOut: () => {
        if (!message.bounded) throw new Error('An unbounded wait never times out.');
        act(actions.timeOut, false);
      },
    };
    this.held.push(held);
  }

  /** Stops holding messages back, and delivers those that are held. */
  release(): void {
    this.hold = undefined;
    while (this.held[0]) this.held[0].deliver();
  }

  enqueue(step: () => void): void {
    this.queue.push(step);
  }

  /** Runs until no message is left, but for those held. */
  drain(): void {
    if (this.draining) return;
    this.draining = true;
    try {
      for (let step = this.queue.shift(); step; step = this.queue.shift()) step();
    } finally {
      this.draining = false;
    }
  }
}
