import { CisternError } from 'cistern-db';
import type { Transport } from 'cistern-db/client';
import { CallRejected, type CallResult, type LocalCanister, type PrincipalLike } from 'cistern-db/testing';

/** Prints each step of the tour, with the instructions that its calls cost. */
export class Narrator {
  private instructions = 0;

  transport(canister: LocalCanister, sender: PrincipalLike): Transport {
    const send = (mode: 'query' | 'update') => (method: string, arg: Uint8Array) =>
      Promise.resolve().then(() => this.metered(() => canister[mode](method, arg, { sender })).reply);
    return { query: send('query'), update: send('update') };
  }

  metered<Result extends Pick<CallResult, 'instructions'>>(call: () => Result): Result {
    try {
      const result = call();
      this.instructions += result.instructions;
      return result;
    } catch (error) {
      if (error instanceof CallRejected) this.instructions += error.cost.instructions;
      throw error;
    }
  }

  async step(title: string, work: () => string | Promise<string>): Promise<void> {
    this.instructions = 0;
    const outcome = await work();
    console.log(`${title.padEnd(50)}${this.instructions.toLocaleString('en').padStart(15)} instructions`);
    console.log(`    ${outcome}`);
  }

  /** A step that must fail. */
  refusal(title: string, work: () => Promise<unknown>): Promise<void> {
    return this.step(title, async () => {
      try {
        await work();
      } catch (error) {
        if (error instanceof CisternError) return `${error.code}: ${error.message}`;
        throw error;
      }
      throw new Error(`This should have been refused: ${title}`);
    });
  }
}
