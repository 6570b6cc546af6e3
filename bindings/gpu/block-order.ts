// The order in which a macroblock's Intra_4x4 blocks are processed. The bitstream keeps the standard's.

/** By luma4x4BlkIdx. Only blocks 1 and 15 wait for the one just before them for their left or upper samples. */
export const BLOCK_ORDER = [0, 1, 2, 4, 3, 8, 6, 5, 9, 7, 10, 12, 11, 13, 14, 15];

/** Figure 6-10, in blocks. */
export const blockX = (block: number): number => (block & 1) | ((block >> 1) & 2);
export const blockY = (block: number): number => ((block >> 1) & 1) | ((block >> 2) & 2);

/** The block at an offset from `block`, if it is in the macroblock and the standard makes it available (6.4.11.4). */
function neighbourOf(block: number, across: number, down: number): number | undefined {
  const [x, y] = [blockX(block) + across, blockY(block) + down];
  return BLOCK_ORDER.find((other) => other < block && blockX(other) === x && blockY(other) === y);
}

/** Blocks that come before their upper right neighbour, and so leave out modes 3 and 7, which read it. */
export const HASTY_BLOCKS = BLOCK_ORDER.filter((block, place) =>
  BLOCK_ORDER.slice(place).includes(neighbourOf(block, 1, -1) ?? -1),
);

/** Blocks that have samples above and to the right if the row above has: those of the top row, but for the last. */
export const BLOCKS_WITH_UPPER_RIGHT = BLOCK_ORDER.filter((block) =>
  blockY(block) === 0 ? blockX(block) < 3 : neighbourOf(block, 1, -1) !== undefined,
);

/** The order cut into runs of blocks that need nothing from each other. Each run is coded at once. */
export const BLOCK_STEPS = BLOCK_ORDER.reduce<number[][]>((steps, block) => {
  const needed = [neighbourOf(block, -1, 0), neighbourOf(block, -1, -1), neighbourOf(block, 0, -1)];
  if (!HASTY_BLOCKS.includes(block)) needed.push(neighbourOf(block, 1, -1));
  const last = steps.at(-1);
  if (last?.every((other) => !needed.includes(other))) last.push(block);
  else steps.push([block]);
  return steps;
}, []);
