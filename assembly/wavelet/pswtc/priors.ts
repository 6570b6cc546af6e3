// Where PSWTC's models start, as log₂ of the odds of a 1 in 32nds. tools/fit-wavelet-priors.ts fits them.

/** For each tier and role: a base, a step for each grade of heat, and a step for each grade of company. */
// prettier-ignore
export const TEST_PRIORS = memory.data<i16>([-234, 28, -2, 0, 0, 0, 0, 0, 0, -134, 21, -7, -55, 9, 0, -40, 7, 8, -8, 8, 1, 515, -22, -6, -164, 12, 22, -23, 3, -1, 89, 7, -28, -116, 4, 28, -48, 5, 11, -34, 4, 14, 1, 1, 17, 500, -21, -5, -137, 7, 28, -51, 6, -2, 35, 8, -20, -100, 0, 33, -40, 2, 19, -30, 3, 17, 7, 0, 16, 478, -21, -4]);

/** For each tier and orientation: the weight of each of the five sign clues. */
// prettier-ignore
export const SIGN_PRIORS = memory.data<i16>([0, 0, 0, 0, 91, -37, 12, -23, -48, 91, -15, 20, 77, 68, 15, 16, 0, 0, 0, 0, 36, -21, 5, -23, -32, 30, -18, 5, 17, 12, 4, 1, -65, -53, -8, 3, 30, -14, 5, -16, -25, 23, -15, 4, 11, 6, 3, 3]);
