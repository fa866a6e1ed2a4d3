import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { FileIdentity } from '#database';
import { writeWhole } from '#linker';

/** The database at one moment. */
export interface DatabaseCopy {
  readonly file: Uint8Array;
  readonly digest: string;
  readonly migrations: readonly FileIdentity[];
}

/** A copy of the database from just before an upgrade that ran migrations. */
export interface UndoPoint {
  /** The name of the SQLite file. */
  readonly name: string;
  readonly migrations: readonly FileIdentity[];
  /** The digest that the database has, if nothing but upgrades has written it since. */
  readonly digestIfUnused: string;
}

const KEPT_POINTS = 5;
const INDEX = 'points.json';
const POINT_FILE = /^before-\w+\.sqlite$/;

/** The latest undo points, oldest first, in a folder of their own. */
export class UndoPoints {
  constructor(private readonly folder: string) {}

  /** Only those that can be used: the folder may have been emptied, or a crash may have cut a file short. */
  get all(): UndoPoint[] {
    try {
      const points = JSON.parse(readFileSync(this.pathOf(INDEX), 'utf8')) as UndoPoint[];
      return points.filter(({ name }) => existsSync(this.pathOf(name)));
    } catch {
      return [];
    }
  }

  pathOf(name: string): string {
    return join(this.folder, name);
  }

  /** Notes an upgrade, with a new point if it ran migrations. */
  noteUpgrade(before: DatabaseCopy, after: DatabaseCopy): void {
    const points = advanced(this.all, before.digest, after.digest);
    if (after.migrations.length > before.migrations.length) {
      const name = `before-${before.digest.slice(0, 16)}.sqlite`;
      writeWhole(this.pathOf(name), before.file);
      points.push({ name, migrations: before.migrations, digestIfUnused: after.digest });
    }
    this.replaceAll(points.slice(-KEPT_POINTS));
  }

  /** Notes that the database is back at a point, where it has this digest. The later points are no use any more. */
  noteReturn(point: UndoPoint, digest: string): void {
    const { all } = this;
    const earlier = all.slice(
      0,
      all.findLastIndex(({ name }) => name === point.name),
    );
    this.replaceAll(advanced(earlier, point.digestIfUnused, digest));
  }

  private replaceAll(points: readonly UndoPoint[]): void {
    writeWhole(this.pathOf(INDEX), JSON.stringify(points));
    for (const file of readdirSync(this.folder)) {
      if (POINT_FILE.test(file) && !points.some(({ name }) => name === file)) rmSync(this.pathOf(file));
    }
  }
}

function advanced(points: readonly UndoPoint[], from: string, to: string): UndoPoint[] {
  return points.map((point) => (point.digestIfUnused === from ? { ...point, digestIfUnused: to } : point));
}
