// How the tests, the demo and the benchmarks get PostgreSQL.

/** Options of `startPostgres`: the server that DATABASE_URL names, or else one of their own, which needs no Docker. */
export function localPostgres() {
  const url = process.env.DATABASE_URL;
  return url ? { url } : { backend: 'embedded' };
}
