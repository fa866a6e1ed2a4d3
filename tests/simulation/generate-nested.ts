// Random nested inserts, for a `Generator`.
import { UNTRUSTED } from './messages.ts';
import { TABLES } from './model/tables.ts';

/** Gives the function that makes one place's rows, all with the same columns. The nesting fills the column `filled`. */
function rowMaker(generator, table, filled, isOutermost = false) {
  const { random, data, showsKeys } = generator;
  // A reply shows only the outermost rows' keys, so where the stored rows cannot tell either, the others choose theirs.
  const choosesKey = showsKeys && !isOutermost;
  const columns = generator.columns(table).filter((name) => name !== filled && (name !== 'id' || choosesKey));
  return () => {
    const row = generator.row(table, columns);
    if (choosesKey && TABLES[table].generated === 'counter')
      row.id = random.below((data.highest[table] ?? 0) + 1);
    return row;
  };
}

/** Each gives the function that makes what one outermost row holds. */
const NESTINGS = {
  teams(generator, some) {
    const child = generator.form.pick(['members', 'invoices']);
    const makeChild = rowMaker(generator, child, 'team_id');
    return () => ({ [child]: some(makeChild) });
  },
  notes(generator, some) {
    const { form } = generator;
    const makeMember = form.chance(0.4) && rowMaker(generator, 'members');
    const [connects, creates] = [form.chance(0.8), form.chance(0.3)];
    const tags = () => ({
      ...(creates && { create: [generator.row('tags', ['name'])] }),
      ...((connects || !creates) && { connect: some(() => ({ name: generator.known('tags', 'name') })) }),
    });
    return () => ({ tags: tags(), ...(makeMember && { member: makeMember(), member_id: undefined }) });
  },
  projects(generator, some) {
    const makeSeat = rowMaker(generator, 'seats', 'project_id');
    const makeTask = generator.form.chance(0.6) && rowMaker(generator, 'tasks', 'project_id');
    // Under the policies, the founder's own seat must come first.
    const firstSeat = (user) => (generator.random.chance(0.9) ? { user, role: 'lead' } : makeSeat());
    return ({ user }) => ({
      seats: [firstSeat(user), makeSeat()],
      ...(makeTask && { tasks: some(makeTask) }),
    });
  },
};

export function nestedInsert(generator) {
  const { form, random, caller, showsKeys } = generator;
  const table = form.weighted({ teams: 2, notes: 2, projects: UNTRUSTED.includes(caller) ? 6 : 1 });
  const some = (make) => Array.from({ length: 1 + random.below(2) }, make);
  const [makeRow, makeRelated] = [
    rowMaker(generator, table, undefined, true),
    NESTINGS[table](generator, some),
  ];
  const returning = form.chance(0.4) || showsKeys;
  const rows = some(() => {
    const row = makeRow();
    const whole = Object.entries({ ...row, ...makeRelated(row) });
    return Object.fromEntries(whole.filter(([, value]) => value !== undefined));
  });
  return { table, rows, returning };
}
