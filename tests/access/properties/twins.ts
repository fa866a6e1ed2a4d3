// Two databases that differ only in what a caller may not see must give that caller the same replies.
import { kindsOf } from './generate/kinds.ts';
import { Requests } from './generate/requests.ts';
import { keyOf } from './generate/rows.ts';
import { agree, show } from './model/filters.ts';
import { isWrite, lastGuardOf, predict, replyOf } from './model/predict.ts';
import { ROOT, Sight } from './model/sight.ts';
import { BROKEN, everyRow, load, mismatch } from './send.ts';
import { answered, chooseWays, sendBy } from './ways/index.ts';
import { chooseProbes } from './ways/probes.ts';

const STEPS = 14;

/** A page with a bad cursor, which an index leads to one row. Chance alone seldom makes one. */
function forgedPageOf({ table, row }) {
  const columns = [...table.primaryKey, ...(table.foreignKeys[0]?.columns ?? [])];
  const where = Object.fromEntries(columns.map(({ name }) => [name, { in: [row[name]] }]));
  return { table: table.name, method: 'page', args: [{ where, limit: 2, after: '010203' }] };
}

/** A read of a hidden row by its key, with a condition that fails on it, and then a claim that it is where `seen` is. */
function disguisedReadOf({ table, row }, seen, breakable) {
  const claims = table.foreignKeys[0].columns.map(({ name }) => ({ [name]: { eq: seen[name] } }));
  const where = { and: [keyOf(table, row), { [breakable]: { hasKey: 'a' } }, ...claims] };
  return { table: table.name, method: 'select', args: [{ where }] };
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
      // A later step sees what an earlier one has brought into sight, even if the batch then fails.
      const views = twins.map((data) =>
        batch.map((_, step) => this.viewOf(predict(world, who, data, batch.slice(0, step + 1)).data)).join(),
      );
      // Of several errors, the database gives the one that it meets first.
      const mayDiffer = replyOf(outcomes[0]) !== replyOf(outcomes[1]) || new Set(outcomes[0].errors).size > 1;
      const exception =
        mayDiffer && outcomes.flatMap(({ writes }) => writes.map((write) => write.exception())).find(Boolean);
      if (outcomes.some(({ isOpen }) => isOpen)) tally('passed over: the outcome is not settled');
      else if (exception) tally(`passed over: ${exception}`);
      else if (views[0] !== views[1] || views[0].includes(BROKEN))
        tally('passed over: it rightly brings rows into sight');
      else {
        const guard = lastGuardOf(outcomes[0]);
        if (guard) tally(`refused by one guard alone: ${guard}`);
        batches.push(batch);
        twins = outcomes.map(({ data }) => data);
      }
    }
    requests.aim = undefined;
    const lone = differences.filter(({ table, row }) =>
      twins.some((data) => !data[table.name].some((other) => agree(row, table.primaryKey, other))),
    );
    const { view } = new Sight(world, who, twins[0]);
    const disguised = differences
      .filter(({ table, row }) => row[world.breakable] === BROKEN && view[table.name].length > 0)
      .map((difference) =>
        disguisedReadOf(difference, random.pick(view[difference.table.name]), world.breakable),
      );
    const aimed = [...lone.slice(0, 3).map(forgedPageOf), ...disguised.slice(-3)];
    return [...batches, ...aimed.map((request) => [request])];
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

  /** The answers to the batches. With `ending`, they are sent in a transaction, during which `meanwhile` is written. */
  async answers(data, batches, { keepsPlans, ending, ways, probes }, meanwhile) {
    const { world, who } = this;
    await load(world, data);
    const session = (await world.sessionOf?.(who, keepsPlans, meanwhile !== undefined)) ?? {
      client: world.clientOf(who),
    };
    const api = ending ? await session.client.begin() : session.client;
    const answers = [];
    for (const [index, batch] of batches.entries()) {
      if (index === STEPS / 2)
        for (const change of meanwhile ?? []) await world.root[change.table][change.method](...change.args);
      answers.push(await sendBy({ ...session, api }, batch, ways[index]));
    }
    if (ending)
      answers.push(
        await answered(ending, () => api[ending]()),
        await sendBy({ api: session.client }, batches.at(-1)),
      );
    for (const probe of probes) answers.push(await probe(session));
    return answers;
  }

  async run() {
    const { world, random, who, tally } = this;
    const canBegin = world.hasTransactions && !who.isAnonymous;
    const isWriter = who.grants.length === 1 && !who.grants[0].startsWith('read');
    const form = random.weighted({ reads: isWriter ? 0 : 2, writes: 4, transaction: canBegin ? 3 : 0 });
    const twins = this.twins(form === 'reads' && random.chance(0.5));
    const sight = new Sight(world, who, twins[0]);
    const batches = this.script(twins, form === 'reads' ? 0 : 0.55);
    const readable = world.tables.filter((table) => sight.hasRight(table, 'read'));
    const ranked = readable
      .filter(({ searchColumns }) => searchColumns.length > 0)
      .map(({ name }) => ({ table: name, method: 'select', args: [{ search: 'red fox' }] }));
    if (readable.length > 0) batches.push([...everyRow(readable), ...ranked]);

    const manner = { keepsPlans: random.chance(0.6), ways: [], probes: [] };
    if (world.sessionOf) {
      manner.ways = batches.slice(0, -1).map((batch) => chooseWays(random, batch, form === 'transaction'));
      manner.probes = chooseProbes(random);
    }
    let meanwhile = [];
    if (form === 'transaction') {
      manner.ending = random.chance(0.8) ? 'commit' : 'rollback';
      const trace = this.trace(twins[1], batches);
      meanwhile = this.changed(twins[1], 10, (data) => this.trace(data, batches) === trace).changes;
      tally('hidden writes during a transaction', meanwhile.length);
    }
    // The second run finds the plans and the shortcuts that the first has left.
    const first = await this.answers(twins[0], batches, manner);
    const second = await this.answers(twins[1], batches, manner, meanwhile);
    first.forEach(({ way, isOk, reply }, step) => {
      const batch = batches[step] ?? [];
      for (const kind of [way, ...kindsOf(world.schema, batch)])
        tally(`${kind} ${isOk ? 'succeeds' : 'fails'}`);
      if (show(reply) === show(second[step].reply)) return;
      const { keepsPlans, ending } = manner;
      const details = {
        who,
        keepsPlans,
        ending,
        batch: [way, ...batch],
        first: reply,
        second: second[step].reply,
        meanwhile,
      };
      const earlier = batches.slice(0, step).filter((requests) => requests.some(isWrite));
      throw mismatch(`The twins differ at step ${step}.`, { ...details, earlier, twins, rules: world.rules });
    });
  }
}

export const compareTwins = async (world, random, tally) =>
  new Episode(world, random, await world.chooseCaller(random), tally).run();
