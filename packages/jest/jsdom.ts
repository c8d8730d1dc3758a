import { TestEnvironment as Base } from 'jest-environment-jsdom';
import { withDetection } from './environment.js';

/** Jest's `jsdom` environment, with leak detection. */
const TestEnvironment: typeof Base = withDetection(Base, 'jsdom');

export default TestEnvironment;
