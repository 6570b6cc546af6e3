export type { CountsMapping } from './counts-segment.js';
