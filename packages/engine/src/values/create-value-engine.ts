import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import { groupingInsert, isRepeatable } from './grouping-insert.ts';
import { CONFIGURE } from './opcodes.ts';
import { replyWriter } from './reply.ts';
import { requestValues } from './request-values.ts';
import { settingTokens } from './settings.ts';
import { shortcuts } from './shortcuts.ts';
import { statements } from './statements.ts';
import { callWithTokens } from './tokens.ts';
import type { ValueEngine } from './value-engine.ts';

/** It calls the kernel at once, so in a canister it is not for use while the module loads. */
export function createValueEngine(bridge: Bridge): ValueEngine {
  if (callWithTokens(bridge, CONFIGURE, settingTokens()) === FAILED) throw takeError(bridge);
  const engine = { ...requestValues(bridge), ...statements(bridge), reply: replyWriter(bridge) };
  return {
    ...engine,
    shortcuts: shortcuts(bridge),
    prepare: (spec) => (isRepeatable(spec) ? groupingInsert(spec, engine) : engine.prepare(spec)),
  };
}
