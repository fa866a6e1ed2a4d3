import { encode } from '../../../schema/src/candid/encode.ts';
import type { Method } from '../../../schema/src/candid/types.ts';
import { CisternError } from '../../../schema/src/errors.ts';
import type { Literal } from '../../../schema/src/model/values.ts';
import type { Step } from '../../../schema/src/query/model.ts';
import { METHODS } from '../../../schema/src/wire/service.ts';
import type { Access } from '../access/access.ts';
import type { LocalRunner } from '../embedded/local-runner.ts';
import { BATCH_SOURCE } from '../endpoints/batch-endpoints.ts';
import type { Service } from '../endpoints/service.ts';
import type { Source } from '../execution/program-cache.ts';
import { commonQueries, commonSteps, sampleRow } from './common-requests.ts';
import type { Dispatcher } from './dispatcher.ts';

/** Plans common requests, and the application's own, at init and upgrade: a query call could not keep a plan. */
export function prepareRequests(
  runner: LocalRunner,
  service: Service,
  dispatchers: ReadonlyMap<string, Dispatcher>,
  own: readonly Step<Literal>[],
): void {
  const { programs, remoteAccess, schema } = runner.database;

  function pin(method: Method, source: Source, args: unknown[], access: Access = remoteAccess.full): void {
    const shape = dispatchers.get(method.name)?.decoder.decode(encode(method.args, args));
    if (shape !== undefined) programs.pin(source, shape, access);
  }

  function pinStep(step: Step<Literal>, access?: Access): void {
    pin(METHODS.batchQuery, BATCH_SOURCE, [{ steps: [step] }, undefined], access);
  }

  for (const [table, { insert, insertMany, select }] of service.tables) {
    pin(insert.method, insert.repeatable.source, [sampleRow(table), undefined]);
    pin(insertMany.method, insertMany.repeatable.source, [sampleRow(table), undefined, undefined]);
    // Whoever may read all rows shares the plans of full rights. Owners need their own.
    const owners = remoteAccess.signedIn.scope(table, 'read') === 'own' ? [remoteAccess.signedIn] : [];
    for (const access of [remoteAccess.full, ...owners]) {
      for (const query of commonQueries(table))
        pin(select.method, select.repeatable.source, [query, undefined], access);
      for (const step of commonSteps(table)) pinStep(step, access);
    }
  }
  for (const table of schema.tables.values()) for (const step of commonSteps(table)) runner.prepare(step);
  for (const step of own) {
    runner.prepare(step);
    for (const access of [remoteAccess.full, remoteAccess.signedIn]) {
      try {
        pinStep(step, access);
      } catch (error) {
        // It has just been planned with full rights, so these callers merely cannot make it.
        if (!(error instanceof CisternError)) throw error;
      }
    }
  }
}
