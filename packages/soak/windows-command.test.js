import { expect, test } from 'vitest';
import { toWindowsCommand } from './windows-command.js';

test.each([
  [['npm', 'run', 'start'], 'npm run start'],
  [['C:\\Program Files\\nodejs\\npm.cmd', 'start'], '"C:\\Program Files\\nodejs\\npm.cmd" start'],
  [['serve', 'a&b', ''], 'serve "a&b" ""'],
  [['serve', 'my files\\'], 'serve "my files\\\\"'],
  [['serve', 'say "hi"'], 'serve "say ""hi"""'],
])('%j', (words, line) => expect(toWindowsCommand(words)).toBe(line));
