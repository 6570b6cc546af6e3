/** The simplest fraction with terms up to `limit` that equals `value`, or else the nearest by continued fractions. */
export function toRatio(value: number, limit: number): [numerator: number, denominator: number] {
  let [numerator, denominator, lastNumerator, lastDenominator] = [1, 0, 0, 1];
  for (let rest = value; Math.abs(numerator / denominator - value) > value * 1e-12; rest = 1 / (rest % 1)) {
    const whole = Math.floor(rest);
    const next = [whole * numerator + lastNumerator, whole * denominator + lastDenominator];
    if (Math.max(...next) > limit) break;
    [lastNumerator, lastDenominator] = [numerator, denominator];
    [numerator, denominator] = next;
  }
  return [numerator, denominator];
}
