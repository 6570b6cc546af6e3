export interface RatePoint {
  bytes: number;
  psnr: number;
}

/** log(bytes) at `psnr` on the polynomial through all the points: a cubic for the usual four. */
function logRateAt(points: RatePoint[], psnr: number): number {
  let sum = 0;
  for (const point of points) {
    const others = points.filter((other) => other !== point);
    sum += others.reduce(
      (term, other) => (term * (psnr - other.psnr)) / (point.psnr - other.psnr),
      Math.log(point.bytes),
    );
  }
  return sum;
}

/** Bjøntegaard's mean difference in size at equal PSNR, in per cent, over the range that both curves cover. */
export function bdRate(anchor: RatePoint[], test: RatePoint[]): number {
  const psnrs = [anchor, test].map((points) => points.map(({ psnr }) => psnr));
  const low = Math.max(...psnrs.map((values) => Math.min(...values)));
  const high = Math.min(...psnrs.map((values) => Math.max(...values)));
  if (!(low < high)) return NaN;
  const gap = (psnr: number): number => logRateAt(test, psnr) - logRateAt(anchor, psnr);
  // Simpson's rule is exact for a cubic.
  return 100 * (Math.exp((gap(low) + 4 * gap((low + high) / 2) + gap(high)) / 6) - 1);
}
