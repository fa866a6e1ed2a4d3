import type { Measured } from './measure.ts';
import { ROUTES } from './workloads.ts';

/** Instructions, by route and work. */
export type Figures = Readonly<Record<string, number>>;

const TOLERANCE = 0.05;

/**
 * With page charges there is one figure for each route, the geometric mean of its costs. Any edit can move an object
 * to another page, and one page is a tenth of a small call.
 */
export function figuresOf(results: readonly Measured[]): Figures {
  const figures: Record<string, number> = {};
  for (const route of ROUTES) {
    const logarithms: number[] = [];
    for (const { line, costs } of results) {
      const cost = costs[route];
      if (!cost) continue;
      figures[`${route}: ${line.name}`] = Math.round(cost.plain);
      logarithms.push(Math.log(cost.charged));
    }
    if (logarithms.length === 0) continue;
    const mean = logarithms.reduce((total, value) => total + value) / logarithms.length;
    figures[`${route}: all work, with page charges`] = Math.round(Math.exp(mean));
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
