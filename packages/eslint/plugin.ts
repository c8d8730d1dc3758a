import type { ESLint, Linter, Rule as EslintRule } from 'eslint';
import type { Source } from './analysis/syntax.js';
import type { Rule } from './rule.js';
import { globalEventListener } from './rules/global-event-listener.js';
import { globalInterval } from './rules/global-interval.js';
import { moduleCacheUnbounded } from './rules/module-cache-unbounded.js';
import { subscriptionLeak } from './rules/subscription-leak.js';

/** Set by the build. ESLint's cache goes by it. */
declare const PACKAGE_VERSION: string;

const RULES: Record<string, Rule> = {
  'module-cache-unbounded': moduleCacheUnbounded,
  'subscription-leak': subscriptionLeak,
  'global-interval': globalInterval,
  'global-event-listener': globalEventListener,
};

function sourceOf({ sourceCode }: EslintRule.RuleContext): Source {
  if (!sourceCode) throw new Error('leakproof/eslint needs ESLint 8.40 or later, but this ESLint is older.');
  // ESLint's own types know no TypeScript nodes.
  return sourceCode as unknown as Source;
}

function toEslintRule(
  name: string,
  { description, level, messages, hasSuggestions, create }: Rule,
): EslintRule.RuleModule {
  // The pages ship in the package, so the link fits the installed version and needs no network.
  const url = new URL(`../docs/rules/${name}.md`, import.meta.url).href;
  return {
    meta: {
      type: 'problem',
      docs: { description, recommended: level !== 'off', url },
      messages,
      hasSuggestions,
      schema: [],
    },
    create: (context) =>
      create(sourceOf(context), (problem) => context.report(problem as never), context.filename) as never,
  };
}

const rules = Object.entries(RULES);
const recommended: Linter.Config = {
  name: 'leakproof/recommended',
  rules: Object.fromEntries(rules.map(([name, { level }]) => [`leakproof/${name}`, level])),
};

const plugin: ESLint.Plugin & {
  rules: Record<string, EslintRule.RuleModule>;
  configs: { recommended: Linter.Config };
} = {
  meta: { name: 'leakproof', namespace: 'leakproof', version: PACKAGE_VERSION },
  rules: Object.fromEntries(rules.map(([name, rule]) => [name, toEslintRule(name, rule)])),
  configs: { recommended },
};
recommended.plugins = { leakproof: plugin };

export default plugin;
