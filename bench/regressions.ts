import type { Measured } from './measure.ts';

/** Instructions by a name that gives the work, the route, and whether pages are charged. */
export type Figures = Readonly<Record<string, number>>;

const TOLERANCE = 0.05;

export function figuresOf(results: readonly Measured[]): Figures {
  const figures: Record<string, number> = {};
  for (const { line, costs } of results) {
    for (const [route, { plain, charged }] of Object.entries(costs)) {
      figures[`${line.name}: ${route}`] = Math.round(plain);
      figures[`${line.name}: ${route}, pages charged`] = Math.round(charged);
    }
  }
  return figures;
}

/** A line for each figure that has risen too far, or that only one side has. */
export function regressions(baseline: Figures, measured: Figures): string[] {
  return Object.keys({ ...baseline, ...measured }).flatMap((name) => {
    const [before, now] = [baseline[name], measured[name]];
    if (before === undefined) return [`${name} is not in the baseline.`];
    if (now === undefined) return [`${name} is no longer measured.`];
    const rise = now / before - 1;
    return now > before * (1 + TOLERANCE)
      ? [`${name} rose by ${(rise * 100).toFixed(1)}%, from ${before} to ${now}.`]
      : [];
  });
}
