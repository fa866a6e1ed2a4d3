import { lebEncode } from '@dfinity/candid';
import type { Leaf, Response } from '#testing';

/** An update call that was let in. It is remembered until it expires, so that it never runs twice. */
export interface CallRecord {
  requestId: Uint8Array;
  sender: Uint8Array;
  canister: Uint8Array;
  expiry: bigint;
  /** Absent while the call is being processed. */
  response?: Response;
}

/** An answer stays readable for five minutes after its request has expired. */
const GRACE = 300n * 1_000_000_000n;
const keyOf = (requestId: Uint8Array): string => Buffer.from(requestId).toString('hex');

export class CallHistory {
  private readonly records = new Map<string, CallRecord>();
  private readonly changed = new Set<CallRecord>();

  get all(): CallRecord[] {
    return [...this.records.values()];
  }

  find(requestId: Uint8Array): CallRecord | undefined {
    return this.records.get(keyOf(requestId));
  }

  put(record: CallRecord): void {
    this.records.set(keyOf(record.requestId), record);
    this.changed.add(record);
  }

  /** The records that were put since the last time. */
  takeChanges(): CallRecord[] {
    const changes = [...this.changed];
    this.changed.clear();
    return changes;
  }

  forgetExpired(now: bigint): void {
    for (const [key, record] of this.records) {
      if (record.expiry + GRACE >= now) continue;
      this.records.delete(key);
      this.changed.delete(record);
    }
  }
}

/** What the state tree says under `/request_status/<id>`. */
export function statusLeaves({ requestId, response }: CallRecord): Leaf[] {
  return Object.entries(statusFields(response)).map(([name, value]) => [
    ['request_status', requestId, name],
    typeof value === 'string' ? Buffer.from(value) : value,
  ]);
}

function statusFields(response: Response | undefined): Record<string, string | Uint8Array> {
  if (!response) return { status: 'processing' };
  if ('reply' in response) return { status: 'replied', reply: response.reply };
  const { rejectCode, message, errorCode } = response;
  return {
    status: 'rejected',
    reject_code: lebEncode(rejectCode),
    reject_message: message,
    error_code: errorCode,
  };
}
