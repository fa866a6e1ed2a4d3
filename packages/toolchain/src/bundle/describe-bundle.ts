import { azleTemplate } from '#linker';
import { emitModule } from '#linker/wasm';
import { idleSystemCalls } from '../idle-system-calls.ts';
import type { Description } from './description.ts';
import { injectJavaScript } from './inject.ts';

interface TemplateExports {
  memory: WebAssembly.Memory;
  get_candid_and_method_meta_pointer(): number;
}

/** Loads the bundle in the QuickJS of Azle's template, with system calls that do nothing, and asks what it holds. */
export async function describeBundle(javascript: string): Promise<Description> {
  const module = azleTemplate();
  injectJavaScript(module, javascript);
  const ic0 = idleSystemCalls(module);
  ic0.trap = (start: number, length: number): never => {
    const cause = decoder.decode(memoryFrom(start).subarray(0, length));
    // The stack trace is left out: in a minified bundle it is of no use.
    throw new Error(`The canister's code fails as it loads. ${cause.replace(/\n\s+at .*/g, '').trim()}`);
  };

  const { instance } = await WebAssembly.instantiate(emitModule(module), { ic0 });
  const azle = instance.exports as unknown as TemplateExports;
  const memoryFrom = (start: number): Uint8Array => new Uint8Array(azle.memory.buffer, start >>> 0);
  const json = memoryFrom(azle.get_candid_and_method_meta_pointer());
  return JSON.parse(decoder.decode(json.subarray(0, json.indexOf(0)))) as Description;
}

const decoder = new TextDecoder();
