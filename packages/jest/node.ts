import { TestEnvironment as Base } from 'jest-environment-node';
import { withDetection } from './environment.js';

/** Jest's `node` environment, with leak detection. */
const TestEnvironment: typeof Base = withDetection(Base, 'node');

export default TestEnvironment;
