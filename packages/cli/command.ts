export const EXIT = { fine: 0, fault: 1, badInput: 2 } as const;

export interface Command {
  summary: string;
  help: string;
  /** Gives the exit code. */
  run(args: string[]): number | Promise<number>;
}

/** Bad usage or input: shown as one line, with no stack. */
export class InputError extends Error {}
