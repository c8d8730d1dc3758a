/** What `lasts` asks of an expression, whether it is in the linted file or in one that only TypeScript has read. */
export interface Expression {
  /** A subject or store that belongs to something longer-lived than a component. */
  isShared(): boolean;
  /** `window`, `document` or a part of them. */
  isGlobalTarget(): boolean;
  /** Undefined unless it is a call. */
  call(): CallParts | undefined;
  /** The items of an array literal. */
  items(): Expression[];
  /** What a name holds, or what a function or a call of it returns. Empty when that cannot be seen. */
  values(): Expression[];
}

export interface CallParts {
  /** The name that its module exports it by, or else the name that it is called by. */
  name: string;
  module: string | undefined;
  receiver: Expression | undefined;
  args: Expression[];
}
