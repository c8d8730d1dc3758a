// Robust statistics: a few wild samples move none of these.

export interface Point {
  seconds: number;
  value: number;
}

export interface Trend {
  perSecond: number;
  /** Over the whole run, by the slope. */
  growth: number;
  /** False for what has levelled off, as a full cache has. */
  keepsPace: boolean;
}

/** Work in flight lifts a sample, and nothing lowers one, so the floor is the lowest of a few neighbours. */
const FLOOR_REACH = 3;
/** The least slope of the last quarter, as a share of the whole run's. */
const LEAST_PACE = 1 / 3;

export function median(values: number[]): number {
  const sorted = Float64Array.from(values).sort();
  return sorted.length === 0 ? 0 : (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** The Theil–Sen estimator: the median of the slopes between all pairs. */
function slopeOf(points: Point[]): number {
  const slopes = points.flatMap((from, index) =>
    points.slice(index + 1).map((to) => (to.value - from.value) / (to.seconds - from.seconds)),
  );
  return median(slopes);
}

export function floorOf(points: Point[]): Point[] {
  return points.slice(0, 1 - FLOOR_REACH).map(({ seconds }, index) => ({
    seconds,
    value: Math.min(...points.slice(index, index + FLOOR_REACH).map(({ value }) => value)),
  }));
}

export function trendOf(points: Point[]): Trend {
  const floor = floorOf(points);
  const perSecond = slopeOf(floor);
  const late = slopeOf(floor.slice(-Math.max(4, Math.ceil(floor.length / 4))));
  return {
    perSecond,
    growth: perSecond * (points.at(-1)!.seconds - points[0]!.seconds),
    keepsPace: perSecond > 0 && late >= perSecond * LEAST_PACE,
  };
}
