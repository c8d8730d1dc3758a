const MOST_EDITS = 2;

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i += 1) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j += 1)
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length]!;
}

/** A sentence that offers the nearest of `known`, or nothing when none is near. */
export function suggest(typed: string, known: string[]): string {
  const distanceTo = (name: string): number => editDistance(typed.toLowerCase(), name);
  const [nearest] = known.toSorted((a, b) => distanceTo(a) - distanceTo(b));
  return nearest !== undefined && distanceTo(nearest) <= MOST_EDITS ? ` Did you mean "${nearest}"?` : '';
}
