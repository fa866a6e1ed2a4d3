import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '#schema';
import type { Dialog } from '#transfer';

/** An import, an export or a backup. It runs in the command's process, so it outlasts a reload of the page. */
export interface Task {
  /** It cannot be guessed, since it is all that the link to the task's file holds. */
  readonly id: string;
  readonly title: string;
  state: 'running' | 'done' | 'failed';
  /** How far it has come, or how it ended. */
  message: string;
  readonly notes: string[];
  fileName?: string;
}

interface TaskFile {
  readonly path: string;
  readonly name: string;
}

type Work = (dialog: Dialog, folder: string) => Promise<{ summary: string; file?: TaskFile }>;

/** The advice of a transfer's errors is worded for the command line. */
const inConsoleWords = (error: unknown): string =>
  messageOf(error)
    .replace(/\nTo go on after .* pass --resume\.$/, '')
    .replace(/Run the same command(?: again)?/g, 'Start it again');

export class Tasks {
  readonly #tasks = new Map<string, Task>();
  readonly #files = new Map<string, TaskFile>();
  #root: string | undefined;

  /** A folder that only this user can read, and that goes when the console stops. */
  folder(name: string): string {
    const path = join((this.#root ??= mkdtempSync(join(tmpdir(), 'cistern-studio-'))), name);
    mkdirSync(path, { recursive: true });
    return path;
  }

  start(title: string, work: Work): Task {
    const id = randomBytes(24).toString('hex');
    const task: Task = { id, title, state: 'running', message: 'Starting', notes: [] };
    this.#tasks.set(id, task);
    const dialog: Dialog = {
      note: (text) => task.notes.push(text),
      progress: () => (text) => (task.message = text),
      confirm: (warning) => Promise.reject(new Error(warning)),
    };
    work(dialog, this.folder(id)).then(
      ({ summary, file }) => {
        if (file) this.#files.set(id, file);
        Object.assign(task, { state: 'done', message: summary, fileName: file?.name });
      },
      (error: unknown) => Object.assign(task, { state: 'failed', message: inConsoleWords(error) }),
    );
    return task;
  }

  /** The latest comes first. */
  list(): Task[] {
    return [...this.#tasks.values()].reverse();
  }

  file(id: string): TaskFile | undefined {
    return this.#files.get(id);
  }

  /** Forgets a task that has ended, and deletes its file. */
  dismiss(id: string): void {
    if ((this.#tasks.get(id)?.state ?? 'running') === 'running') return;
    this.#tasks.delete(id);
    this.#files.delete(id);
    rmSync(this.folder(id), { recursive: true });
  }

  deleteFiles(): void {
    if (this.#root) rmSync(this.#root, { recursive: true, force: true });
  }
}
