import { setImmediate as settle } from 'node:timers/promises';

// A client compresses on another thread, so its call would come at a moment that the seed does not decide.
globalThis.CompressionStream = undefined;

const commandIn = (arg) => /"name":"(\w+)"/.exec(Buffer.from(arg.subarray(0, 400)).toString('latin1'))?.[1];

/** Holds every call of every client, so that the simulator decides their order, and which are lost or late. */
export class Network {
  pending = [];
  counts = {};

  constructor(cluster) {
    this.cluster = cluster;
  }

  /** The transports of one actor. Once it is dead, it sends and hears nothing more. */
  transportsOf(actor) {
    const send = (id, mode) => (method, arg) =>
      new Promise((resolve, reject) => {
        const command = method === 'shard_command' ? commandIn(arg) : undefined;
        const alive = (hear) => (value) => actor.isDead || hear(value);
        this.pending.push({
          actor,
          id,
          mode,
          method,
          arg,
          command,
          resolve: alive(resolve),
          reject: alive(reject),
        });
      });
    return (id) => ({ query: send(id, 'query'), update: send(id, 'update') });
  }

  count(event) {
    this.counts[event] = (this.counts[event] ?? 0) + 1;
  }

  /** A call that is `late` is given up by its sender, and still arrives. One that comes `twice` is answered first. */
  async deliver(call, fate = 'answered') {
    this.pending.splice(this.pending.indexOf(call), 1);
    this.count(fate);
    const lose = () => call.reject(new Error('The network lost it.'));
    if (fate === 'late' || fate === 'twice')
      this.pending.push({ ...call, isGhost: true, resolve() {}, reject() {} });
    if (fate === 'late' || fate === 'lostRequest') lose();
    else {
      const reply = this.cluster.transportFor(call.id)[call.mode](call.method, call.arg);
      await (fate === 'lostReply' ? reply.then(lose, lose) : reply.then(call.resolve, call.reject));
    }
    await settle();
  }
}
