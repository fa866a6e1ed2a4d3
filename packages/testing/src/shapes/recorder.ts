import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { tryLock, writeWhole } from '#linker';
import { MOST_SHAPES, RECORDER, SHAPE_REPORT } from '#protocol';
import { messageOf } from '#schema';
import { lineOf, linesOf, shapeIn } from './shape-file.ts';

const LOCK_PATIENCE_MS = 10_000;

/** Adds the shapes that a host's canisters report to a file. Recording never fails a call. */
export class ShapeRecorder {
  /** This caller's reads are not recorded. */
  ignoredCaller: Uint8Array | undefined;
  warn = (line: string): void => console.warn(line);
  #file: string | false | undefined;
  #hasWarned = false;

  /** With no `file`, it is that of the project around the working folder, if that names one. */
  constructor(file: string | false | undefined) {
    this.#file = file && resolve(file);
  }

  /** Whether a canister that asks if this principal is a controller is in fact asking whether to report. */
  answersTo(principal: Uint8Array): boolean {
    return Buffer.from(principal).toString('latin1') === RECORDER && (this.#file ??= projectFile()) !== false;
  }

  /** Takes what a canister prints. False if it is no report, and so belongs in the log. */
  hear(message: string, caller: Uint8Array): boolean {
    if (!this.#file || !message.startsWith(SHAPE_REPORT)) return false;
    if (this.ignoredCaller && Buffer.compare(caller, this.ignoredCaller) === 0) return true;
    const space = message.indexOf(' ', SHAPE_REPORT.length);
    const shape = shapeIn(lineOf(message.slice(SHAPE_REPORT.length, space), message.slice(space + 1)));
    try {
      if (shape) addLine(this.#file, lineOf(...shape));
    } catch (error) {
      if (!this.#hasWarned) this.warn(`A read was not recorded in ${this.#file}. ${messageOf(error)}`);
      this.#hasWarned = true;
    }
    return true;
  }
}

/** Other processes may be recording too, so the file is read again under a lock. No line is ever dropped. */
function addLine(file: string, line: string): void {
  if (!needsAdding(linesOf(file), line)) return;
  mkdirSync(dirname(file), { recursive: true });
  const unlock = waitForLock(file);
  try {
    const lines = linesOf(file);
    if (needsAdding(lines, line)) writeWhole(file, `${[...lines, line].sort().join('\n')}\n`);
  } finally {
    unlock();
  }
}

/** Whether the line is new. Throws if it is, and the file is full. */
function needsAdding(lines: readonly string[], line: string): boolean {
  if (lines.includes(line)) return false;
  if (lines.length < MOST_SHAPES) return true;
  throw new Error(
    `It has ${MOST_SHAPES} lines, which is the limit. Delete those of rare reads, or delete the file and record afresh.`,
  );
}

function waitForLock(file: string): () => void {
  const end = performance.now() + LOCK_PATIENCE_MS;
  do {
    const unlock = tryLock(file);
    if (unlock) return unlock;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5 + 20 * Math.random());
  } while (performance.now() < end);
  throw new Error('Another process holds its lock.');
}

/** `cistern.shapes` in the nearest package.json. Mistakes in that file are for the build to report. */
function projectFile(): string | false {
  let root = resolve('.');
  while (!existsSync(join(root, 'package.json')) && root !== dirname(root)) root = dirname(root);
  try {
    const manifest = readFileSync(join(root, 'package.json'), 'utf8').trim();
    const { cistern } = JSON.parse(manifest) as { cistern?: { shapes?: string } };
    return cistern?.shapes ? resolve(root, cistern.shapes) : false;
  } catch {
    return false;
  }
}
