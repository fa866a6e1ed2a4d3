import { call, IDL, init, msgCaller, postUpgrade, query, update, type Principal } from 'azle';
import { CisternError } from 'cistern-db';
import { canisterTransport, connect, type Client } from 'cistern-db/client';
import { schema } from './schema.ts';

const SEARCH_RESULTS = 20;

/** What anyone may see of a profile: neither its owner nor its balance. */
const PublicProfile = IDL.Record({ id: IDL.Nat32, name: IDL.Text, bio: IDL.Text });
interface PublicProfile {
  id: number;
  name: string;
  bio: string;
}

const Result = (ok: IDL.Type): IDL.Type =>
  IDL.Variant({ Ok: ok, Err: IDL.Record({ code: IDL.Text, message: IDL.Text }) });
type Result<Ok> = { Ok: Ok } | { Err: { code: string; message: string } };

class Refusal extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

async function answer<Ok>(work: () => Promise<Ok>): Promise<Result<Ok>> {
  try {
    return { Ok: await work() };
  } catch (error) {
    if (!(error instanceof CisternError || error instanceof Refusal)) throw error;
    return { Err: { code: error.code, message: error.message } };
  }
}

function signedInCaller(): Principal {
  const caller = msgCaller();
  if (caller.isAnonymous()) throw new Refusal('ACCESS_DENIED', 'Sign in first.');
  return caller;
}

/** Keeps its data in the `db` canister. That trusts it with every row, so it must check its own callers. */
export default class App {
  db!: Client<typeof schema>;

  @init([IDL.Principal])
  init(database: Principal): void {
    this.db = connect(schema, canisterTransport(call, database));
  }

  @postUpgrade([IDL.Principal])
  postUpgrade(database: Principal): void {
    this.init(database);
  }

  /** Gives the id of a new profile, which belongs to the caller. */
  @update([IDL.Text, IDL.Text], Result(IDL.Nat32))
  create_profile(name: string, bio: string): Promise<Result<number>> {
    return answer(async () => {
      const profile = await this.db.profiles.insert(
        { owner: signedInCaller(), name, bio },
        { returning: ['id'] },
      );
      return profile.id;
    });
  }

  @query([IDL.Text], Result(IDL.Vec(PublicProfile)), { composite: true })
  search_profiles(keywords: string): Promise<Result<PublicProfile[]>> {
    return answer(() =>
      this.db.profiles.select({ search: keywords, columns: ['id', 'name', 'bio'], limit: SEARCH_RESULTS }),
    );
  }

  /** Moves an amount from one of the caller's profiles to any other, and gives what is left. */
  @update([IDL.Nat32, IDL.Nat32, IDL.Nat64], Result(IDL.Nat64))
  transfer(from: number, to: number, amount: bigint): Promise<Result<bigint>> {
    return answer(() => {
      const owner = signedInCaller();
      if (from === to) throw new Refusal('SAME_PROFILE', 'A transfer needs two different profiles.');
      return this.db.transaction(async (tx) => {
        const sender = await tx.profiles.first({ where: { id: from, owner }, columns: ['balance'] });
        if (!sender) throw new Refusal('ACCESS_DENIED', `You have no profile ${from}.`);
        if (sender.balance < amount)
          throw new Refusal('INSUFFICIENT_FUNDS', `Profile ${from} has only ${sender.balance}.`);
        const left = sender.balance - amount;
        const [, credited] = await tx.batch((b) => [
          b.profiles.update({ where: { id: from }, set: { balance: left } }),
          b.profiles.update({ where: { id: to }, increment: { balance: amount } }),
        ]);
        if (credited === 0) throw new Refusal('NOT_FOUND', `There is no profile ${to}.`);
        return left;
      });
    });
  }
}
