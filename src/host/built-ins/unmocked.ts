// References taken as the engine loads, so that a test's mocks neither blind the detector nor see it.
import fs from 'node:fs';
import { setTimeout } from 'node:timers';
import { scheduler } from 'node:timers/promises';
import { maskText } from '../secrets/mask.js';

export const { closeSync, existsSync, openSync, readFileSync, readSync, readdirSync, readlinkSync } = fs;
export const { mkdirSync, renameSync, rmSync, writeFileSync, writeSync } = fs;

// Fake timers replace the globals and the functions of node:timers, but not the scheduler.
export const sleep: (ms: number) => Promise<void> = scheduler.wait.bind(scheduler);
export const nextTurn: () => Promise<void> = scheduler.yield.bind(scheduler);

const setRealTimeout = setTimeout;

/** It does not hold the process open. */
export const sleepLightly = (ms: number): Promise<void> =>
  new Promise((resolve) => setRealTimeout(resolve, ms).unref());

export const workingDirectory = process.cwd();

const { stderr } = process;
const write = stderr.write.bind(stderr);

export function warn(message: string): void {
  write(`leakproof: ${maskText(message)}\n`);
}

export const queueTick = process.nextTick.bind(process);

export function nextTick(): Promise<void> {
  // A setup file that ran first may have faked it already, and a fake tick never comes.
  return 'clock' in process.nextTick ? nextTurn() : new Promise((resolve) => queueTick(resolve));
}
