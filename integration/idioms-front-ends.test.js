import { FRONT_ENDS } from '../src/judge/catalogue/front-ends.js';
import { describeIdioms } from './support/idioms.js';

describeIdioms(FRONT_ENDS, 'front-ends', { hasDom: true });
