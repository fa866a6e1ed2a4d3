// The file of recorded shapes: one line of JSON for each, in sorted order, so that it merges line by line.
import { existsSync, readFileSync } from 'node:fs';
import { LONGEST_SHAPE, MOST_SHAPES, type RecordedShape, type RouteName } from '#protocol';
import { isRecordable } from './recordable.ts';

/** A missing file has none. */
export function linesOf(file: string): string[] {
  const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n') : [];
  return [...new Set(lines.map((line) => line.trim()))].filter((line) => line !== '');
}

/** The table comes first, for the reader and for the order of the lines. Nothing else uses it. */
export function lineOf(route: string, shape: string): string {
  const table = /^select_(.*)/.exec(route)?.[1] ?? /"table":"(\w*)"/.exec(shape)?.[1] ?? '';
  return `{"table":${JSON.stringify(table)},"route":${JSON.stringify(route)},"shape":${shape}}`;
}

/** Undefined for a line that is malformed, or that must not be recorded. */
export function shapeIn(line: string): RecordedShape | undefined {
  try {
    const { route, shape } = JSON.parse(line) as Record<string, unknown>;
    if (typeof route !== 'string' || !isRecordable(route, shape)) return undefined;
    const text = JSON.stringify(shape);
    return Buffer.byteLength(text) <= LONGEST_SHAPE ? [route as RouteName, text] : undefined;
  } catch {
    return undefined;
  }
}

/** The shapes that a build takes in, and what it should say of the rest. */
export function readShapes(file: string): { shapes: RecordedShape[]; warnings: string[] } {
  const lines = linesOf(file);
  const shapes = lines.map(shapeIn).filter((shape) => shape !== undefined);
  const warnings: string[] = [];
  if (shapes.length < lines.length) {
    const first = lines.find((line) => !shapeIn(line))?.slice(0, 60);
    warnings.push(
      `${file} has ${lines.length - shapes.length} line(s) that are no recorded read, and are left out. The first starts: ${first}`,
    );
  }
  if (shapes.length > MOST_SHAPES)
    warnings.push(`${file} has ${shapes.length} shapes, and only the first ${MOST_SHAPES} are planned.`);
  return { shapes: shapes.slice(0, MOST_SHAPES), warnings };
}
