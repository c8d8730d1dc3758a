// Waits for a pool and for a statement, each with who holds it up.
import { groupBy } from '../../core/group-by.js';
import type { Holder, Wait } from '../../core/wait.js';
import { Stack } from '../../host/stacks/stack.js';
import type { TimeOut } from '../toolkit/hub.js';
import { Loan, type LendingPool } from '../toolkit/loan.js';
import { RunningStatements, type Sender } from '../toolkit/running-statements.js';
import type { Watch } from '../toolkit/watch.js';

const toHolder = ({ kind, origin, borrower }: Loan): Holder => ({ description: `a ${kind}`, origin, owner: borrower });

function waitsOn(pool: LendingPool, { scope }: TimeOut): Wait[] {
  const { true: out = [], false: waiting = [] } = Object.fromEntries(
    groupBy(pool.loans, ({ isGranted }) => String(isGranted)),
  );
  const holders = out.map(toHolder);
  if (pool.isEnding) {
    const fix = 'Release every connection before the pool is ended.';
    return [{ description: `the end of a ${pool.name}`, origin: Stack.UNKNOWN, holders, fix }];
  }
  if (out.length < pool.max) return [];
  const origins = waiting.flatMap(({ borrower, origin }) => (borrower?.test === scope.test ? origin : []));
  return (origins.length === 0 && pool.firstQueued ? [Stack.UNKNOWN] : origins).map((origin) => ({
    description: `a connection of a ${pool.name}, which has lent all ${pool.max} that it may`,
    origin,
    holders,
    fix: 'Release a connection before you ask for another, or run the statement on the one that you hold.',
  }));
}

export function listPoolWaits(timeOut: TimeOut): Wait[] {
  const loans = timeOut.open.map(({ resource }) => resource.loan?.()).filter((loan) => loan instanceof Loan);
  return [...new Set(loans.map(({ lendingPool }) => lendingPool))].flatMap((pool) => waitsOn(pool, timeOut));
}

export function listStatementWaits(watch: Watch, { scope, questions }: TimeOut): Wait[] {
  const statements = watch.shared(RunningStatements);
  const own = statements.list().filter(({ call }) => !call?.owner || call.owner.test === scope.test);
  const waits = own.map(({ call }) => ({
    description: 'the answer to a statement',
    origin: call?.origin ?? Stack.UNKNOWN,
    holders: [] as Holder[],
    fix: 'It is slow, or it waits for a lock that another process holds.',
  }));
  // One at a time, since a connection that is being asked is at work.
  const askInTurn = async (blocker: Sender): Promise<void> => {
    for (const [index, { serverId }] of own.entries()) {
      const holders = await blocker.findHolders(serverId);
      if (holders.length === 0) continue;
      const wait = waits[index]!;
      wait.holders.push(...holders);
      wait.description = 'a lock, which this statement needs';
      wait.fix = 'Commit, roll back or unlock first, or run the statement on the connection that has the lock.';
    }
  };
  for (const blocker of statements.listBlockers()) questions.push(watch.unowned(() => askInTurn(blocker)));
  return waits;
}
