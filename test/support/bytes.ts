/** −1 if the arrays are equal. Far quicker than `toEqual` on pictures, and it says where to look. */
export function firstDifference(a: Uint8Array, b: Uint8Array) {
  if (Buffer.compare(a, b) === 0) return -1;
  let index = 0;
  while (a[index] === b[index]) index++;
  return index;
}
