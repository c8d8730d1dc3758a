import type { TSESLint } from '@typescript-eslint/utils';
import type { Source } from './analysis/syntax.js';

export interface Rule<Message extends string = string> {
  description: string;
  /** In `recommended`. */
  level: 'off' | 'warn' | 'error';
  messages: Record<Message, string>;
  hasSuggestions: boolean;
  create(
    source: Source,
    report: (problem: TSESLint.ReportDescriptor<Message>) => void,
    filename: string,
  ): TSESLint.RuleListener;
}
