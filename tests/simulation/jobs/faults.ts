/** Mistakes that the simulation of jobs must notice. Each replaces a text that its file has exactly once. */
export const PLANTED_FAULTS = {
  "a step's writes are not in one transaction with its position": {
    file: 'packages/database/src/jobs/slice.ts',
    text: 'record = database.write(() => {',
    mistake: 'record = ((work: () => JobRecord) => work())(() => {',
  },
  'a trap goes unnoticed': {
    file: 'packages/canister/src/jobs/scheduler.ts',
    text: 'watchdog.expect(time);',
    mistake: 'watchdog.expect(undefined);',
  },
};
