/** How the requests of a run have ended. */
export class Tally {
  requests = 0;
  errors = 0;
  aborted = 0;
  /** Those that the server was heard to handle well, aborted or not. */
  successes = 0;
  readonly #causes = new Map<string, number>();

  constructor(private readonly expectStatus: readonly number[]) {}

  succeed(): void {
    this.requests += 1;
    this.successes += 1;
  }

  /** The cause comes from a small set, and holds nothing of the request. */
  fail(cause: string): void {
    this.requests += 1;
    this.errors += 1;
    this.#causes.set(cause, (this.#causes.get(cause) ?? 0) + 1);
  }

  respond(status: number): void {
    if (status < 400 || this.expectStatus.includes(status)) this.succeed();
    else this.fail(`status ${status}`);
  }

  /** With no status, it was aborted before the server had answered. */
  abort(status: number | undefined): void {
    this.aborted += 1;
    if (status === undefined) this.requests += 1;
    else this.respond(status);
  }

  get commonestCause(): string | undefined {
    return [...this.#causes].sort(([, a], [, b]) => b - a)[0]?.[0];
  }
}
