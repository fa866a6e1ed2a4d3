// All that the page can ask for. It takes its types from here.
export { accessLog, changeGrants, grants, policies } from './access.ts';
export { browse, count, row } from './browse.ts';
export { deleteRows } from './delete.ts';
export { insertRow, updateRow } from './edit.ts';
export { explainGraphql, graphql } from './graphql.ts';
export { jobs, retryJob } from './jobs.ts';
export { explainSql, runSql } from './sql.ts';
export { connection, migrations, overview, rowCounts, status } from './status.ts';
export { backup, dismissTask, exportTable, tasks } from './transfers.ts';
