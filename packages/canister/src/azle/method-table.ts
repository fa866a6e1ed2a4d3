import { failure } from '#schema';

interface MethodEntry {
  name: string;
  index: number;
}

type Hook = 'init' | 'post_upgrade' | 'inspect_message';
type Callback = () => unknown;

/** What Azle's decorators fill in. Its Rust code calls `callbacks[index]` for each exported method. */
export interface AzleClassMeta {
  callbacks: Record<string, Callback>;
  canisterMethodsIndex: number;
  methodMeta: Partial<Record<Hook, MethodEntry>> &
    Record<'queries' | 'updates', (MethodEntry & { hidden: boolean; composite?: boolean })[]>;
}

/** Registers methods with Azle directly: its decorators would wrap each in promises and JavaScript Candid. */
export class MethodTable {
  readonly #meta: AzleClassMeta;

  constructor(meta: AzleClassMeta) {
    this.#meta = meta;
  }

  has(name: string): boolean {
    const { queries, updates } = this.#meta.methodMeta;
    const isNamed = (method: MethodEntry): boolean => method.name === name;
    return queries.some(isNamed) || updates.some(isNamed);
  }

  /** Returns the callback's index. */
  add(name: string, mode: 'query' | 'update', callback: Callback): number {
    const { queries, updates } = this.#meta.methodMeta;
    if (this.has(name)) {
      throw failure('INVALID_SCHEMA', `The database has a method '${name}'. Rename the application's own.`);
    }
    const index = this.#register(callback);
    (mode === 'query' ? queries : updates).push({ name, index, hidden: false });
    return index;
  }

  /** Takes over the application's query method of this name, if it has one, and gives that to `onOwn`. */
  addBeside(name: string, callback: Callback, onOwn: (own: Callback) => void): number {
    const entry = this.#meta.methodMeta.queries.find((method) => method.name === name);
    if (!entry) return this.add(name, 'query', callback);
    onOwn(this.#meta.callbacks[entry.index] as Callback);
    return (entry.index = this.#register(callback));
  }

  /** Takes over a hook. `callback` gets the application's own, if it has one. */
  wrap(hook: Hook, callback: (own: Callback | undefined) => unknown): void {
    const entry = this.#meta.methodMeta[hook];
    const own = entry && this.#meta.callbacks[entry.index];
    this.#meta.methodMeta[hook] = { name: hook, index: this.#register(() => callback(own)) };
  }

  #register(callback: Callback): number {
    const index = this.#meta.canisterMethodsIndex++;
    this.#meta.callbacks[index] = callback;
    return index;
  }
}
