// Measures how far two planes differ. Both have no gaps between rows, and 32 readable bytes after their end.
export { arenaStart } from '../common/arena';
export { largestError16, largestError8, squaredError16, squaredError8 } from './error';
export { mixChannels } from './mix';
export { similarity16, similarity8, similarityScratchBytes } from './similarity';
