import type { Realm } from '../../host/realms/realm.js';
import type { Look } from '../../core/changes.js';
import type { Ledger } from '../../core/ledger.js';
import { BuiltIns } from './built-ins.js';
import { Variables, WorkingDirectory } from './environment.js';

/** All that the tests of one realm can leave changed. */
export class RealmState {
  readonly variables: Variables;
  readonly directory = new WorkingDirectory();
  readonly builtIns: BuiltIns;
  #loads = 0;

  constructor(
    readonly realm: Realm,
    private readonly ledger: Ledger,
  ) {
    this.variables = new Variables(realm.process);
    this.builtIns = new BuiltIns(realm);
  }

  compare(look: Look): void {
    const { modules, projectCode } = this.ledger;
    const hasLoadedModule = this.#loads !== modules.count;
    this.#loads = modules.count;
    if (look.isMeant) this.variables.noteMeant();
    for (const source of projectCode.takeNew()) {
      this.variables.watchSpelled(source);
      this.builtIns.watchSpelled(source);
    }
    this.variables.compare(look);
    this.directory.compare(look, hasLoadedModule);
    this.builtIns.compare(look, hasLoadedModule);
  }
}
