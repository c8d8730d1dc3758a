import type { Kind } from '../../core/kinds.js';
import type { Description } from '../../core/resource.js';

/** What a library calls a thing that it opens, and the call that releases it. */
export interface Idiom {
  /** The library to name. It has to be on the stack, with nothing but `through` between it and Node. */
  package: string;
  /** Other names under which the same code is published. */
  aliases?: string[];
  /** The packages that open it on the library's behalf. `*` stands for any ending. */
  through?: string[];
  kind: Kind | Kind[];
  /** The name of one of the functions of those packages that are on the stack. */
  in?: RegExp;
  form?: Description['form'];
  delayMs?: number;
  /** For a listener on the process. */
  event?: RegExp;
  /** What to call it. */
  what: string;
  /** Absent where the library offers no way to release it. */
  fix?: string;
  /** The fix is a call that a component makes as it cleans up. */
  isCleanUp?: boolean;
  /** Overrules the general rule: true for what the library keeps for itself, false for what runs the project's code. */
  isHousekeeping?: boolean;
}
