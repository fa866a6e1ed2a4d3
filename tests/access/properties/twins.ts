// Two databases that differ only in what a caller may not see must give that caller the same replies.
import { Requests } from './generate/requests.ts';
import { agree, show } from './model/filters.ts';
import { isWrite, predict, replyOf } from './model/predict.ts';
import { ROOT, Sight } from './model/sight.ts';
import { attempt, BROKEN, everyRow, load, mismatch, send } from './send.ts';

const STEPS = 14;

/** A page with a bad cursor, which an index leads to one row. Chance alone seldom makes one. */
function forgedPageOf({ table, row }) {
  const columns = [...table.primaryKey, ...(table.foreignKeys[0]?.columns ?? [])];
  const where = Object.fromEntries(columns.map(({ name }) => [name, { in: [row[name]] }]));
  return { table: table.name, method: 'page', args: [{ where, limit: 2, after: '010203' }] };
}

class Episode {
  constructor(world, random, who, tally) {
    Object.assign(this, { world, random, who, tally });
    this.requests = Object.assign(new Requests(world, random), { leavesKeysOut: true });
  }

  viewOf(data) {
    return show(new Sight(this.world, this.who, data).view);
  }

  /** Makes many changes, and keeps those that pass a test. */
  changed(data, tries, isHidden) {
    const changes = [];
    for (let tried = 0; tried < tries; tried++) {
      const change = this.requests.change(data);
      const outcome = predict(this.world, ROOT, data, [change]);
      if (!outcome.results || !isHidden(outcome.data)) continue;
      changes.push(change);
      data = outcome.data;
    }
    return { data, changes };
  }

  /** Breaks the JSON that `isChosen`. */
  broken(data, isChosen) {
    const { tables, breakable } = this.world;
    const spoil = (table, row) =>
      table.column.has(breakable) && isChosen(table, row) ? { ...row, [breakable]: BROKEN } : row;
    return Object.fromEntries(
      tables.map((table) => [table.name, data[table.name].map((row) => spoil(table, row))]),
    );
  }

  twins(breaksVisibleRows) {
    const { world, who, random } = this;
    const first = this.broken(this.requests.database(), () => breaksVisibleRows && random.chance(0.15));
    const view = this.viewOf(first);
    const { data } = this.changed(first, 40, (changed) => this.viewOf(changed) === view);
    const sight = new Sight(world, who, data);
    const isHidden = (table, row) =>
      !sight.may('read', table, row) || !sight.mayUse('read', table, row, world.breakable);
    const second = this.broken(data, (table, row) => isHidden(table, row) && random.chance(0.7));
    return random.chance(0.5) ? [first, second] : [second, first];
  }

  /** Chooses batches, passing over the writes that the manual allows to tell the twins apart. */
  script(twins, writeShare) {
    const { world, who, random, requests, tally } = this;
    const differences = world.tables.flatMap((table) =>
      twins.flatMap((data, index) => {
        const others = twins[1 - index][table.name].map(show);
        return data[table.name].filter((row) => !others.includes(show(row))).map((row) => ({ table, row }));
      }),
    );
    const batches = [];
    while (batches.length < STEPS) {
      requests.aim = random.chance(0.6) ? random.pick(differences) : undefined;
      if (!random.chance(writeShare)) {
        batches.push([requests.read()]);
        continue;
      }
      const batch = requests.batch(who, random.pick(twins));
      const outcomes = twins.map((data) => predict(world, who, data, batch));
      const views = outcomes.map(({ data }) => this.viewOf(data));
      const differ = replyOf(outcomes[0]) !== replyOf(outcomes[1]);
      const exception =
        differ && outcomes.flatMap(({ writes }) => writes.map((write) => write.exception())).find(Boolean);
      if (outcomes.some(({ isOpen }) => isOpen)) tally('passed over: the outcome is not settled');
      else if (exception) tally(`passed over: ${exception}`);
      else if (views[0] !== views[1] || views[0].includes(BROKEN))
        tally('passed over: it rightly brings rows into sight');
      else {
        batches.push(batch);
        twins = outcomes.map(({ data }) => data);
      }
    }
    requests.aim = undefined;
    const lone = differences.filter(({ table, row }) =>
      twins.some((data) => !data[table.name].some((other) => agree(row, table.primaryKey, other))),
    );
    return [...batches, ...lone.slice(0, 3).map((difference) => [forgedPageOf(difference)])];
  }

  /** All that the caller may learn, and all the rows that it reaches, by sending these batches. */
  trace(data, batches) {
    const trace = [this.viewOf(data)];
    for (const batch of batches.filter((requests) => requests.some(isWrite))) {
      const outcome = predict(this.world, this.who, data, batch);
      trace.push(replyOf(outcome), show(outcome.reached), outcome.isOpen, this.viewOf((data = outcome.data)));
    }
    return trace.join();
  }

  /** The replies to the batches. With `ending`, they are sent in a transaction, during which `meanwhile` is written. */
  async replies(data, batches, { keepsPlans, ending, meanwhile }) {
    const { world, who } = this;
    await load(world, data);
    const client = world.clientOf(who, keepsPlans);
    const api = ending ? await client.begin() : client;
    const replies = [];
    for (const [index, batch] of batches.entries()) {
      if (index === STEPS / 2)
        for (const change of meanwhile) await world.root[change.table][change.method](...change.args);
      replies.push(await send(api, batch));
    }
    if (ending) replies.push(await attempt(() => api[ending]()), await send(client, batches.at(-1)));
    return replies;
  }

  async run() {
    const { world, random, who, tally } = this;
    const canBegin = world.hasTransactions && !who.isAnonymous;
    const form = random.weighted({ reads: 2, writes: 4, transaction: canBegin ? 3 : 0 });
    const twins = this.twins(form === 'reads' && random.chance(0.5));
    const sight = new Sight(world, who, twins[0]);
    const batches = this.script(twins, form === 'reads' ? 0 : 0.55);
    const readable = world.tables.filter((table) => sight.hasRight(table, 'read'));
    const ranked = readable
      .filter(({ searchColumns }) => searchColumns.length > 0)
      .map(({ name }) => ({ table: name, method: 'select', args: [{ search: 'red fox' }] }));
    if (readable.length > 0) batches.push([...everyRow(readable), ...ranked]);

    const way = { keepsPlans: random.chance(0.6), meanwhile: [] };
    let meanwhile = [];
    if (form === 'transaction') {
      way.ending = random.chance(0.8) ? 'commit' : 'rollback';
      const trace = this.trace(twins[1], batches);
      meanwhile = this.changed(twins[1], 10, (data) => this.trace(data, batches) === trace).changes;
      tally('hidden writes during a transaction', meanwhile.length);
    }
    // The second run finds the plans and the shortcuts that the first has left.
    const first = await this.replies(twins[0], batches, way);
    const second = await this.replies(twins[1], batches, { ...way, meanwhile });
    first.forEach((reply, step) => {
      const batch = batches[step] ?? [{ method: step === batches.length ? way.ending : 'select' }];
      tally(`${batch[0].joins ? 'join' : batch[0].method} ${reply.error ? 'fails' : 'succeeds'}`);
      if (show(reply) === show(second[step])) return;
      const details = { who, way, batch, first: reply, second: second[step], meanwhile };
      const earlier = batches.slice(0, step).filter((requests) => requests.some(isWrite));
      throw mismatch(`The twins differ at step ${step}.`, { ...details, earlier, twins, rules: world.rules });
    });
  }
}

export const compareTwins = async (world, random, tally) =>
  new Episode(world, random, await world.chooseCaller(random), tally).run();
