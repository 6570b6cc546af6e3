import { checkOption } from './checks.js';

/** How far the picture's content has moved since the frame before, in pixels to the right and down. */
export interface GlobalMotion {
  x: number;
  y: number;
}

export function checkGlobalMotion(motion: GlobalMotion = { x: 0, y: 0 }): GlobalMotion {
  checkOption.object('globalMotion', motion, ['x', 'y']);
  return { x: checkOption.finite('globalMotion.x', motion.x), y: checkOption.finite('globalMotion.y', motion.y) };
}
