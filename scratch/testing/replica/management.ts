import { createHash } from 'node:crypto';
import { IDL } from '@dfinity/candid';
import { reject, type Response } from '../rejection.ts';

/** The management canister, as canisters see it. It offers `raw_rand` alone. */
export class Management {
  private draws = 0;

  constructor(private readonly seed: number | string) {}

  call(method: string): Response {
    if (method !== 'raw_rand')
      return reject('noMethod', `The local host's management canister has no method '${method}'.`);
    const bytes = createHash('sha256').update(`${this.seed} ${this.draws++}`).digest();
    return { reply: IDL.encode([IDL.Vec(IDL.Nat8)], [new Uint8Array(bytes)]) };
  }
}
