export const median = (values) => {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
};

/** The median, and the lowest and highest round. */
export function describeRatios(ratios) {
  if (ratios.length === 0) return 'not run';
  const [middle, low, high] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((each) => each.toFixed(2));
  return ratios.length > 1 ? `${middle}× (${low}–${high})` : `${middle}×`;
}
