import { SERVICES } from '../src/judge/catalogue/services.js';
import { describeIdioms } from './support/idioms.js';

describeIdioms(SERVICES, 'services', { hasDom: false });
