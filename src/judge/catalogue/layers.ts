// Libraries that stand between the user and a driver or a process, so that the driver's own call is not theirs to make.
import type { Kind } from '../../core/kinds.js';
import { isNamed } from '../../core/package-roles.js';
import type { Candidate } from '../../core/scope.js';

interface Layer {
  /** `*` stands for any ending. */
  packages: string[];
  fixes: Partial<Record<Kind, string>>;
}

const forKinds = (kinds: Kind[], fix: string): Layer['fixes'] => Object.fromEntries(kinds.map((kind) => [kind, fix]));

const ending = (call: string): Layer['fixes'] => forKinds(['pool', 'client'], `Call await ${call}.`);

const LAYERS: readonly Layer[] = [
  { packages: ['@nestjs/typeorm', '@nestjs/sequelize', '@nestjs/bull*'], fixes: ending('app.close()') },
  {
    packages: ['typeorm'],
    fixes: {
      ...ending('dataSource.destroy()'),
      checkout: 'Call await queryRunner.release() in a finally block.',
      transaction: 'Commit or roll back the transaction on every path, and then call await queryRunner.release().',
    },
  },
  {
    packages: ['@mikro-orm/*'],
    fixes: {
      ...ending('orm.close()'),
      transaction: 'Call await em.commit() or em.rollback() on every path, or await em.transactional().',
    },
  },
  {
    packages: ['@prisma/adapter-*'],
    fixes: {
      ...ending('prisma.$disconnect()'),
      transaction: 'Await prisma.$transaction(), and make its callback return or throw on every path.',
    },
  },
  { packages: ['drizzle-orm'], fixes: ending('db.$client.end()') },
  {
    packages: ['kysely'],
    fixes: { checkout: 'Await the query, stream or db.connection() that holds it, to its end.' },
  },
  { packages: ['bull'], fixes: forKinds(['client', 'timer'], 'Call await queue.close().') },
  { packages: ['pg-boss'], fixes: forKinds(['pool', 'timer'], 'Call await boss.stop().') },
  {
    packages: ['puppeteer', 'puppeteer-core', '@puppeteer/browsers'],
    fixes: forKinds(['process', 'socket', 'listener', 'temp'], 'Call await browser.close().'),
  },
];

/** The layer that is nearest to the user's line, among those that know how to release this. */
export function layerOf(candidate: Candidate): { library: string; fix: string } | undefined {
  for (const library of candidate.origin.packages.toReversed()) {
    const fix = LAYERS.find((layer) => isNamed(layer, library))?.fixes[candidate.kind];
    // Nothing can be released while it is still awaited.
    if (fix) return candidate.form === 'unanswered' ? undefined : { library, fix };
  }
  return undefined;
}
