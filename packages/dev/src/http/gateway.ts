import type { IncomingMessage, ServerResponse } from 'node:http';
import { equalBytes } from '@noble/curves/utils';
import {
  encodeCbor,
  noSuchCanister,
  query,
  screenIngress,
  type CanisterState,
  type Leaf,
  type Reject,
  type Replica,
  type Request,
  type Response,
  type Signer,
} from '#testing';
import { ManagementCanister } from '../management/management-canister.ts';
import { authenticate } from './authenticate.ts';
import { statusLeaves, type CallHistory, type CallRecord } from './call-history.ts';
import { readEnvelope, type Envelope } from './envelope.ts';
import { HttpError } from './http-error.ts';
import { wallClock } from './wall-clock.ts';
import { askCanister } from './web-gateway.ts';

/** What to send as CBOR, or undefined for "accepted; ask later". */
export type Answer = Record<string, unknown> | undefined;

/** The IC's three kinds of request, served by a local host. */
export class Gateway {
  private readonly management: ManagementCanister;

  constructor(
    private readonly replica: Replica,
    private readonly signer: Signer,
    private readonly history: CallHistory,
  ) {
    this.management = new ManagementCanister(replica);
    replica.subnet.signer = signer;
  }

  /** Brings the host's clock up to the real one, and fires the timers that are due. */
  tick(): void {
    const now = wallClock();
    if (now > this.replica.subnet.time) this.replica.subnet.time = now;
    this.replica.tick();
    this.history.forgetExpired(now);
  }

  status(): Answer {
    return { ic_api_version: '0.18.0', replica_health_status: 'healthy', root_key: this.signer.rootKey };
  }

  /** A synchronous call is answered with a certificate; the other kind leaves the client to poll. */
  call(target: Uint8Array, body: Uint8Array, synchronous: boolean): Answer {
    const envelope = readEnvelope(body, 'call');
    const outcome = isForManagement(envelope)
      ? this.manage(envelope, target)
      : this.callCanister(envelope, target);
    if ('rejectCode' in outcome)
      return { ...(synchronous && { status: 'non_replicated_rejection' }), ...rejectFields(outcome) };
    if (!synchronous || !outcome.response) return undefined;
    return { status: 'replied', certificate: this.signer.certify(statusLeaves(outcome)) };
  }

  query(target: Uint8Array, body: Uint8Array): Answer {
    const envelope = readEnvelope(body, 'query');
    const response = this.answerQuery(envelope, target);
    const answer =
      'reply' in response
        ? { status: 'replied', reply: { arg: response.reply } }
        : { status: 'rejected', ...rejectFields(response) };
    return this.signer.signQuery(answer, envelope.requestId);
  }

  /** Passes a plain HTTP request to a canister's `http_request`, and gives the way to send its answer. */
  askCanister(request: IncomingMessage, body: Uint8Array): (response: ServerResponse) => void {
    this.tick();
    return askCanister(this.replica, request, body);
  }

  /** `target` is undefined when the request is addressed to the subnet. */
  readState(target: Uint8Array | undefined, body: Uint8Array): Answer {
    const envelope = readEnvelope(body, 'read_state');
    authenticate(envelope, target, wallClock());
    const { paths, sender } = envelope.content;
    return { certificate: this.signer.certify(paths.flatMap((path) => this.lookUp(path, sender, target))) };
  }

  private callCanister(envelope: Envelope<'call'>, target: Uint8Array): CallRecord | Reject {
    const canister = this.admit(envelope, target);
    if ('rejectCode' in canister) return canister;
    return this.repeated(canister, envelope) ?? this.run(canister, envelope);
  }

  /** The call's status is read at the canister that it is about, so it is recorded under that one. */
  private manage(envelope: Envelope<'call'>, target: Uint8Array): CallRecord | Reject {
    const run = this.admitToManagement(envelope, target);
    if ('rejectCode' in run) return run;
    const { requestId, content } = envelope;
    const earlier = this.history.find(requestId);
    if (earlier) return earlier;
    const { sender, ingress_expiry: expiry } = content;
    const record = { requestId, sender, canister: target, expiry, response: run() };
    this.history.put(record);
    return record;
  }

  private answerQuery(envelope: Envelope<'query'>, target: Uint8Array): Response {
    if (isForManagement(envelope)) {
      const run = this.admitToManagement(envelope, target);
      return 'rejectCode' in run ? run : run();
    }
    const canister = this.admit(envelope, target);
    return 'rejectCode' in canister ? canister : query(this.replica, canister, requestOf(envelope)).response;
  }

  private admitToManagement(
    envelope: Envelope<'call' | 'query'>,
    target: Uint8Array,
  ): (() => Response) | Reject {
    const { canister_id: id, request_type: type } = envelope.content;
    authenticate(envelope, id, wallClock());
    return this.management.admit(requestOf(envelope), target, type === 'query');
  }

  private admit(envelope: Envelope<'call' | 'query'>, target: Uint8Array): CanisterState | Reject {
    const id = envelope.content.canister_id;
    authenticate(envelope, id, wallClock());
    if (!equalBytes(id, target))
      throw new HttpError(400, 'The canister in the URL is not the one in the request.');
    return this.replica.find(id) ?? noSuchCanister(id);
  }

  /** Answers a call that has come before. A replica checks it first, so it can refuse a call that has run. */
  private repeated(canister: CanisterState, envelope: Envelope<'call'>): CallRecord | Reject | undefined {
    const record = this.history.find(envelope.requestId);
    return record && (screenIngress(this.replica.subnet, canister, requestOf(envelope)) ?? record);
  }

  private run(canister: CanisterState, envelope: Envelope<'call'>): CallRecord | Reject {
    const { requestId, content } = envelope;
    const record: CallRecord = {
      requestId,
      sender: content.sender,
      canister: content.canister_id,
      expiry: content.ingress_expiry,
    };
    const refusals: Reject[] = [];
    this.replica.submit(canister, requestOf(envelope), true, ({ response }, screened) => {
      if (screened && 'rejectCode' in response) refusals.push(response);
      else this.history.put(Object.assign(record, { response }));
    });
    if (!refusals[0]) this.history.put(record);
    return refusals[0] ?? record;
  }

  private lookUp(path: Uint8Array[], sender: Uint8Array, target: Uint8Array | undefined): Leaf[] {
    const [root, , field, name] = path.map((label) => Buffer.from(label).toString());
    const id = path[1];
    if (root === 'time' || root === 'api_boundary_nodes') return [];
    if (root === 'subnet' || root === 'canister_ranges') return this.signer.subnetLeaves;
    if (root === 'request_status' && id && target) {
      const record = this.history.find(id);
      if (!record) return [];
      if (equalBytes(record.sender, sender) && equalBytes(record.canister, target))
        return statusLeaves(record);
      throw new HttpError(403, "A call's status can be read only by its sender, at its canister.");
    }
    if (root === 'canister' && id && target && equalBytes(id, target)) {
      const value = canisterField(this.replica.find(id), sender, field, name);
      return value ? [[path, value]] : [];
    }
    throw new HttpError(404, 'Invalid path requested.');
  }
}

function canisterField(
  canister: CanisterState | undefined,
  sender: Uint8Array,
  field?: string,
  name?: string,
): Uint8Array | undefined {
  const module = canister?.instance?.module;
  if (field === 'module_hash') return module?.hash;
  if (field === 'controllers')
    return canister && encodeCbor(canister.controllers.map((id) => id.toUint8Array()));
  if (field !== 'metadata' || name === undefined) throw new HttpError(404, 'Invalid path requested.');
  const section = module?.metadata.get(name);
  if (section && !section.isPublic && !canister?.isController(sender)) {
    throw new HttpError(403, `Only controllers can read the metadata "${name}".`);
  }
  return section?.bytes;
}

/** The management canister's id, `aaaaa-aa`, has no bytes. */
function isForManagement({ content }: Envelope<'call' | 'query'>): boolean {
  return content.canister_id.length === 0;
}

function requestOf({ content }: Envelope<'call' | 'query'>): Request {
  return { caller: content.sender, method: content.method_name, arg: content.arg };
}

function rejectFields({ rejectCode, message, errorCode }: Reject): Record<string, unknown> {
  return { reject_code: rejectCode, reject_message: message, error_code: errorCode };
}
