import type { Watch } from './watch.js';

/** A question to a server, whether a suspect is still there. It changes nothing on the server. */
export class Confirmation {
  state: 'not asked' | 'asked' | 'answered' = 'not asked';

  constructor(private readonly watch: Watch) {}

  ask(isThere: () => Promise<boolean>, onGone: () => void): void {
    this.state = 'asked';
    void this.watch
      .unowned(isThere)
      // With no answer, what the calls said stands.
      .catch(() => true)
      .then((answer) => {
        this.state = 'answered';
        if (!answer) onGone();
      });
  }
}
