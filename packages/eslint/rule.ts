import type { TSESLint } from '@typescript-eslint/utils';
import type { Source } from './analysis/syntax.js';

export interface Rule<Message extends string = string> {
  description: string;
  level: 'warn' | 'error';
  messages: Record<Message, string>;
  hasSuggestions: boolean;
  create(source: Source, report: (problem: TSESLint.ReportDescriptor<Message>) => void): TSESLint.RuleListener;
}
