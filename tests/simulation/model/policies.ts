// docs/policies.md, as the model reads it, and the fixture's `@Allow` and `@Protect`.
import { TABLES } from './tables.ts';

const roleIn = (data, project, caller) => data.get('seats', `${project} ${caller}`)?.role;

// A rule takes a row, the caller and the data that its look-ups see.
const seated = (row, caller, data) => roleIn(data, row.project_id ?? row.id, caller) !== undefined;
const leading = (row, caller, data) => roleIn(data, row.project_id ?? row.id, caller) === 'lead';
const ownTask = (row, caller, data) => row.user === caller && seated(row, caller, data);
const ownOrLeading = (...given) => ownTask(...given) || leading(...given);
const isFirstSeat = ({ project_id, user }, caller, data) =>
  user === caller &&
  data.get('projects', project_id)?.user === caller &&
  !data.rows('seats').some((seat) => seat.project_id === project_id);

export const POLICIES = {
  projects: { read: seated, insert: ({ user }, caller) => user === caller, update: leading, delete: leading },
  seats: {
    read: seated,
    insert: (...given) => leading(...given) || isFirstSeat(...given),
    update: leading,
    delete: leading,
  },
  tasks: {
    read: (row, caller, data) => row.stage === 'public' || seated(row, caller, data),
    insert: ownTask,
    update: ownOrLeading,
    delete: ownOrLeading,
  },
};

/** The columns that decide who may read. */
const SIGHT_COLUMNS = { notes: ['owner'], seats: TABLES.seats.columns, tasks: ['project_id', 'stage'] };

/** Whether the caller has a right over a task's protected column: `amount` to read, and `rank` to write. */
const isOpen = (rights, right, task, data) =>
  rights.isGranted('tasks', right) || leading(task, rights.caller, data);

/** The row as the caller sees it. */
export function shown({ rights, data }, table, row) {
  return table !== 'tasks' || isOpen(rights, 'read', row, data)
    ? row
    : { ...row, amount: null, isMasked: true };
}

/** `given` are the columns that the caller gave. */
export function mayInsert({ rights, data }, table, row, given) {
  if (!rights.reaches(table, 'insert', row, data)) return false;
  return !given.includes('rank') || isOpen(rights, 'insert', row, data);
}

/** Whether a row that the caller may update may become `row`, by changing `named`, and adding to `summed`. */
export function mayUpdate({ rights, data }, table, old, row, named, summed = []) {
  const decidesSight = named.some((column) => SIGHT_COLUMNS[table]?.includes(column));
  if (decidesSight && !rights.reaches(table, 'read', old, data)) return false;
  if (!rights.reaches(table, 'update', row, data)) return false;
  if (table !== 'tasks') return true;
  if (named.includes('rank') && ![old, row].every((each) => isOpen(rights, 'update', each, data)))
    return false;
  const wouldTell = summed.includes('amount') || isOpen(rights, 'read', row, data);
  return !wouldTell || isOpen(rights, 'read', old, data);
}
