import { messageOf } from '#schema';
import { CallRejected, installCode, internal, loadModule, type LocalCanister } from '#testing';
import { buildCanister, type ProjectCanister } from '#toolchain';
import type { Install, MigrationUndo } from './migration-undo.ts';
import { SourceWatcher } from './source-watcher.ts';
import type { SavedCanister } from './state/saved-state.ts';

export interface Reporter {
  info(line: string): void;
  warn(line: string): void;
}

const RESET_ADVICE = 'To delete the data and start afresh: cistern dev --reset';

/** Where a canister's module comes from. */
export interface ModuleSource {
  hasChanged(): boolean;
  build(): Promise<Uint8Array>;
}

export function sourcesOf(project: ProjectCanister, reporter: Reporter): ModuleSource {
  const sources = new SourceWatcher(project);
  return {
    hasChanged: () => sources.changed,
    async build() {
      reporter.info(`${project.name}: building`);
      sources.buildStarted();
      const { gzipped, inputs } = await buildCanister(project);
      sources.buildSucceeded(inputs);
      return gzipped;
    },
  };
}

/** One canister of the project, kept in step with its sources. */
export class DevCanister {
  constructor(
    private readonly name: string,
    private readonly source: ModuleSource,
    readonly canister: LocalCanister,
    /** The argument when the server starts, and the one when a file has changed. */
    private readonly args: { start: Uint8Array; change: Uint8Array },
    private readonly reporter: Reporter,
    /** Only a database of one canister has one. */
    private readonly undo?: MigrationUndo,
  ) {}

  /** Installs the canister, or upgrades what an earlier run left. If that fails, the earlier run's code serves. */
  async start(saved: SavedCanister | undefined): Promise<void> {
    if (!saved) {
      const wasm = await this.source.build();
      this.withUndo(() => this.canister.install(wasm, { arg: this.args.start }));
      return;
    }
    this.canister[internal].state.stable = saved.stable;
    if (await this.upgrade(this.args.start)) return;
    try {
      this.runUpgrade(saved.wasm, this.args.start);
    } catch (cause) {
      throw new Error(`The saved ${this.name} does not start: ${messageOf(cause)}\n${RESET_ADVICE}`, {
        cause,
      });
    }
  }

  /** Rebuilds and upgrades if a source has changed. */
  async refresh(): Promise<void> {
    if (this.source.hasChanged()) await this.upgrade(this.args.change);
  }

  private async upgrade(arg: Uint8Array): Promise<boolean> {
    const { name } = this;
    let problem = 'the build failed';
    try {
      const wasm = await this.source.build();
      const running = this.canister[internal].state.instance?.module.installed;
      const unchanged = running !== undefined && Buffer.compare(running, wasm) === 0;
      problem = 'the upgrade was refused';
      // Going back may also take back the rights that the start gave.
      if (!unchanged)
        this.withUndo((hasGoneBack) => this.runUpgrade(wasm, hasGoneBack ? this.args.start : arg));
      if (running) this.reporter.info(`${name}: ${unchanged ? 'up to date' : 'upgraded'}`);
      return true;
    } catch (error) {
      this.reporter.warn(
        `${name}: ${problem}, so the previous version goes on serving.\n${messageOf(error)}`,
      );
      if (error instanceof CallRejected) this.reporter.warn(RESET_ADVICE);
      return false;
    }
  }

  private withUndo(install: Install): void {
    if (!this.undo) install(false);
    const undone = this.undo?.around(this.canister[internal].state, install);
    if (undone !== undefined) this.reporter.info(`${this.name}: ${undone}`);
  }

  /** Unlike `LocalCanister.upgrade`, this also takes a canister that has stable memory and no code yet. */
  private runUpgrade(wasm: Uint8Array, arg: Uint8Array): void {
    const { replica, state } = this.canister[internal];
    const caller = state.controllers[0]?.toUint8Array() ?? new Uint8Array();
    installCode(replica.subnet, state, { module: loadModule(wasm, false), mode: 'upgrade', caller, arg });
  }
}
