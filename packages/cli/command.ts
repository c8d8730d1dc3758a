/** `failed` is a verdict on the user's code: a suite that failed, or a soak that leaks. */
export const EXIT = { fine: 0, failed: 1, badInput: 2, fault: 3 } as const;

export interface Command {
  summary: string;
  help: string;
  /** Gives the exit code. */
  run(args: string[]): number | Promise<number>;
}

/** Bad usage or input: shown as one line, with no stack. */
export class InputError extends Error {}
