const inFolder = (name) => `cases/failures/${name}.js`;

/** The sources and options for `describeLabelled`. postgres.js 4 is an ES module only. */
export const failureCases = (runner, names, options) => [
  names.map((name) => inFolder(`${name}.test`)),
  {
    copy: [inFolder('support')],
    config: runner === 'jest' ? { transformIgnorePatterns: ['/node_modules/(?!kysely|postgres/)'] } : {},
    ...options,
  },
];
