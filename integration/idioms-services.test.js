import { SERVICES } from '../src/libraries/idioms/services.js';
import { describeIdioms } from './support/idioms.js';

describeIdioms(SERVICES, 'services', { hasDom: false });
