import { blob, named, record, type Method } from '../candid/types.ts';
import { detailedResult } from './errors.ts';
import { scalar } from './values.ts';

/**
 * Proves rows of a certified table. It takes the table, the least label, the label above the last, a limit, and whether
 * the limit counts from the end.
 */
export const CERTIFIED_ROWS: Method = /* @__PURE__ */ (() => ({
  name: 'certified_rows',
  mode: 'query',
  args: ['text', scalar('blob'), scalar('blob'), scalar('uint32'), scalar('boolean')],
  result: named('ProofResult', () => detailedResult(record({ certificate: blob, witness: blob }))),
}))();
