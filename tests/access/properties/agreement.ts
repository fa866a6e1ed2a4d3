// The database must do what the model says, and leave the rows that the model leaves.
import { Requests } from './generate/requests.ts';
import { show, sorted } from './model/filters.ts';
import { isWrite, predict, replyOf, unordered } from './model/predict.ts';
import { ROOT } from './model/sight.ts';
import { attempt, everyRow, load, mismatch, send } from './send.ts';

const codesOf = ({ errors }) => errors.map((error) => error.split(' ')[0]);

class Episode {
  constructor(world, random, who, tally) {
    Object.assign(this, { world, random, who, tally });
    this.requests = new Requests(world, random);
    this.client = world.clientOf(who, random.chance(0.5));
  }

  fail(problem, details) {
    throw mismatch(problem, { who: this.who, ...details, rules: this.world.rules });
  }

  /** Sends a random batch, checks its reply, and gives it with its outcome. */
  async step(api, data) {
    const { world, who, random, requests } = this;
    const batch = random.chance(0.65) ? requests.batch(who, data) : [requests.modelledRead()];
    const outcome = predict(world, who, data, batch);
    if (outcome.isOpen) return this.step(api, data);
    const { results, error } = await send(api, batch);
    const got = results?.map((result, index) => (isWrite(batch[index]) ? unordered(result) : result));
    if (error ? !codesOf(outcome).includes(error.code) : show(got) !== show(outcome.results))
      this.fail("The reply is not the model's.", {
        batch,
        got: got ?? error,
        expected: outcome.results ?? outcome.errors,
        data,
      });
    this.tally(`${batch[0].method} ${error ? 'fails' : 'succeeds'}`);
    return { batch, outcome };
  }

  async checkRows(data, details) {
    const { root, tables } = this.world;
    const { results } = await send(root, everyRow(tables));
    tables.forEach((table, index) => {
      const expected = sorted(table, data[table.name]);
      if (show(results[index]) !== show(expected))
        this.fail(`The rows of ${table.name} are not the model's.`, {
          ...details,
          got: results[index],
          expected,
        });
    });
  }

  /** Changes the caller's place in a team, or anything else, with full rights. */
  async change(data) {
    const { world, who, random, requests } = this;
    const members = world.schema.tables.get('members');
    const own = { ...data, members: data.members.filter(({ user }) => user === who.principal) };
    const change = random.chance(0.7) ? requests.change(own, members) : requests.change(data);
    if (change.table === 'members' && change.method === 'insertMany') change.args[0][0].user = who.principal;
    const outcome = predict(world, ROOT, data, [change]);
    if (!outcome.results) return this.change(data);
    await world.root[change.table][change.method](...change.args);
    return { change, data: outcome.data };
  }

  /** A transaction goes on by its snapshot. Its commit fails if its requests would now get other replies. */
  async transaction(before) {
    const { world, who, random } = this;
    const tx = await this.client.begin();
    const steps = [await this.step(tx, before)];
    const { change, data: changed } = await this.change(before);
    for (let left = random.below(3); left > 0; left--)
      steps.push(await this.step(tx, steps.at(-1).outcome.data));

    let data = changed;
    let [mustConflict, mayConflict] = [false, false];
    for (const { batch, outcome } of steps) {
      const again = predict(world, who, data, batch);
      const mayFailAlike = codesOf(again).some((code) => codesOf(outcome).includes(code));
      const differs = replyOf(again) !== replyOf(outcome);
      mustConflict ||= differs && !mayFailAlike && !again.isOpen && !mayConflict;
      mayConflict ||= differs || again.isOpen || show(again.reached) !== show(outcome.reached);
      data = again.data;
    }
    const wrote = steps.some(
      ({ batch, outcome }) => outcome.results && batch.some(isWrite) && show(outcome.data) !== show(before),
    );
    const { error } = await attempt(() => tx.commit());
    const details = { batches: steps.map(({ batch }) => batch), change, error, before };
    if (error ? error.code !== 'CONFLICT' || !mayConflict : mustConflict && wrote)
      this.fail("The commit's outcome is not the model's.", details);
    this.tally(`commit ${error ? 'fails' : 'succeeds'}`);
    if (error || !wrote) data = changed;
    await this.checkRows(data, details);
    return data;
  }

  async run() {
    const { world, who, random } = this;
    let data = this.requests.database();
    await load(world, data);
    for (let left = 10; left > 0; left--) {
      if (world.hasTransactions && !who.isAnonymous && random.chance(0.25))
        data = await this.transaction(data);
      else {
        const { batch, outcome } = await this.step(this.client, data);
        if (batch.some(isWrite)) await this.checkRows(outcome.data, { batch, before: data });
        data = outcome.data;
      }
    }
  }
}

export const compareWithModel = async (world, random, tally) =>
  new Episode(world, random, await world.chooseCaller(random), tally).run();
