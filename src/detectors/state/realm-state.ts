import { moduleLoads } from '../../host/realms/module-loads.js';
import { projectCode } from '../../host/realms/project-code.js';
import type { Realm } from '../../host/realms/realm.js';
import type { Look } from '../toolkit/changes.js';
import { BuiltIns } from './built-ins.js';
import { Variables, WorkingDirectory } from './environment.js';
import type { SpelledModules } from './spelled.js';

/** All that the tests of one realm can leave changed. */
export class RealmState {
  readonly variables: Variables;
  readonly directory = new WorkingDirectory();
  readonly builtIns: BuiltIns;
  #loads = 0;

  constructor(
    readonly realm: Realm,
    private readonly modules: SpelledModules,
  ) {
    this.variables = new Variables(realm.process);
    this.builtIns = new BuiltIns(realm);
  }

  compare(look: Look): void {
    const hasLoadedModule = this.#loads !== moduleLoads.count;
    this.#loads = moduleLoads.count;
    if (look.isMeant) this.variables.noteMeant();
    for (const file of projectCode.takeNew()) {
      const spelled = this.modules.read(file, projectCode.of(file), look.isStrict);
      this.variables.watchSpelled(spelled);
      this.builtIns.watchSpelled(spelled);
    }
    this.variables.compare(look);
    this.directory.compare(look, hasLoadedModule);
    this.builtIns.compare(look, hasLoadedModule);
  }
}
