// Numbers as people read them.

function withPrefix(value: number, unit: string): string {
  const prefixes = ['', 'k', 'M', 'G', 'T'];
  let power = 0;
  for (; value >= 999.5 && power < prefixes.length - 1; power++) value /= 1000;
  return `${Number(value.toPrecision(3))} ${prefixes[power]}${unit}`;
}

export const formatBytes = (bytes: number): string => withPrefix(bytes, 'B');
export const formatBitrate = (bitsPerSecond: number): string => withPrefix(bitsPerSecond, 'bit/s');
export const formatSpeed = (rate: number): string => `${rate.toFixed(rate < 100 ? 1 : 0)} frames/s`;
export const formatFrames = (count: number): string => `${count} frame${count === 1 ? '' : 's'}`;
export const formatDecibels = (value: number): string => (Number.isFinite(value) ? value.toFixed(3) : 'inf');

export function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  const twoDigits = (value: number): string => String(value % 60).padStart(2, '0');
  const minutes = Math.floor(whole / 60);
  return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${twoDigits(minutes)}`}:${twoDigits(whole)}`;
}
