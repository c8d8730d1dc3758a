throw new Error(
  "leakproof/vitest is for Vitest's setupFiles, and cannot be loaded with require(). Under Jest, use leakproof/jest.",
);
export {};
