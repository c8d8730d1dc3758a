/** Choices that depend on the seed alone (mulberry32). */
export function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  const between = (least, most) => least + Math.floor(next() * (most - least + 1));
  /** An item's `weight` is 1 unless it has one. */
  const pick = (list) => {
    const lots = list.flatMap((item) => Array(item.weight ?? 1).fill(item));
    return lots[between(0, lots.length - 1)];
  };
  return { between, chance: (share) => next() < share, pick };
}
