import type { Bridge } from '../bridge/bridge.ts';
import { takeError } from '../kernel-error.ts';
import { FAILED } from '../shared/failures.ts';
import { CONFIGURE } from '../shared/value-opcodes.ts';
import { groupingInsert, isRepeatable } from './grouping-insert.ts';
import { jsonText } from './json-text.ts';
import { keptRows } from './kept-rows.ts';
import { callWithPayload } from './payload.ts';
import { replyWriter } from './reply.ts';
import { requestValues } from './request-values.ts';
import { settingPayload } from './settings.ts';
import { shortcuts } from './shortcuts.ts';
import { statements } from './statements.ts';
import type { ValueEngine } from './value-engine.ts';

/** It calls the kernel at once, so in a canister it is not for use while the module loads. */
export function createValueEngine(bridge: Bridge): ValueEngine {
  if (callWithPayload(bridge, CONFIGURE, settingPayload()) === FAILED) throw takeError(bridge);
  const engine = { ...requestValues(bridge), ...statements(bridge), reply: replyWriter(bridge) };
  return {
    ...engine,
    kept: keptRows(bridge),
    json: jsonText(bridge),
    shortcuts: shortcuts(bridge),
    prepare: (spec) => (isRepeatable(spec) ? groupingInsert(spec, engine) : engine.prepare(spec)),
  };
}
