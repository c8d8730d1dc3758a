export class Unmounting {
  /** Called before a tree's components clean up. That is the moment to see whether a mock would take their calls. */
  readonly listeners: (() => void)[] = [];
}
