/** The largest picture, 8192×8192 in area. */
export const MAX_PIXELS = 2 ** 26;
