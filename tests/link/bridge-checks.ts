import { Probe } from './probe-operations.ts';

/** Uses every part of a bridge to the probe kernel. It runs in Node and in a canister. */
export function checkBridge(bridge) {
  const echoText = (text) => [bridge.callWithText(Probe.echo, text), bridge.takeText()];
  const echoBytes = (bytes) => [bridge.callWithBytes(Probe.echo, bytes), [...bridge.takeBytes()]];
  const long = 'añ€😀'.repeat(20_000);

  bridge.ints.fill(-100);
  bridge.floats.fill(0.5);
  bridge.bigints.fill(2n ** 63n - 2n);
  const result = bridge.call(Probe.registers);
  return {
    registers: [result, bridge.ints[0], bridge.ints[15], bridge.floats[3], String(bridge.bigints[3])],
    texts: ['', 'a\0b', '\ufeffé😀', 'x\ud800y'].map(echoText),
    long: echoText(long)[1] === long,
    bytes: [new Uint8Array(), Uint8Array.of(9, 0, 255, 9).subarray(1, 3)].map(echoBytes),
    malformed: [bridge.callWithBytes(Probe.echo, Uint8Array.of(97, 255)), bridge.takeText()],
    noOutput: [bridge.call(Probe.nothing), bridge.takeText(), bridge.takeBytes().length],
    kernelFunction: [bridge.callWithText(Probe.select, 'select twice(21)'), bridge.takeText()],
  };
}

export const EXPECTED = {
  registers: [-7, -100, -85, 0.25, '9223372036854775807'],
  texts: [
    [0, ''],
    [3, 'a\0b'],
    [9, '\ufeffé😀'],
    [5, 'x\ufffdy'],
  ],
  long: true,
  bytes: [
    [0, []],
    [2, [0, 255]],
  ],
  malformed: [2, 'a\ufffd'],
  noOutput: [0, '', 0],
  kernelFunction: [100, '42'],
};
