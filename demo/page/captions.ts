// The words and numbers around the pictures.
import { formatBitrate, formatBytes, formatSpeed } from '../../bindings/cli/units.js';
import type { Figures, SourceInfo, View } from '../protocol.js';
import { find } from './dom.js';

type Fact = [name: string, value: string];

const STATES = {
  searching: 'Looking for a target. Click one, or drag a box around it.',
  tracking: 'Tracking. Click or drag in a picture to choose another target.',
  coasting: 'The target is hidden; the box is where it should be.',
  lost: 'The target is lost. Click it, or let another be found.',
};

function stateOf({ track }: View, { frameRate }: SourceInfo): string {
  if (!track) return 'Click or drag in a picture to choose a target.';
  if (frameRate > 0) return STATES[track.state];
  return track.box
    ? 'Click or drag in a picture to choose another target.'
    : 'No target stands out. Click one, or drag a box around it.';
}

function psnr(rmsError: number | undefined, bitDepth: number): string {
  if (rmsError === undefined) return '–';
  return rmsError === 0 ? 'exact' : `${(20 * Math.log10((2 ** bitDepth - 1) / rmsError)).toFixed(1)} dB`;
}

function sourceFacts({ width, height, frameRate, bitDepth }: SourceInfo, { range }: View): Fact[] {
  return [
    ['Size', `${width}×${height}`],
    ['Depth', `${bitDepth} bits`],
    ['Frame rate', frameRate ? `${Number(frameRate.toFixed(2))} frames/s` : 'still'],
    ...(range ? [['Counts shown', range.join('–')] as Fact] : []),
  ];
}

function resultFacts(figures: Figures, { frameRate }: SourceInfo): Fact[] {
  const { bytesPerFrame, secondsPerFrame, bitDepth, rmsError, targetRmsError } = figures;
  return [
    ['Target PSNR', psnr(targetRmsError, bitDepth)],
    ['Picture PSNR', psnr(rmsError, bitDepth)],
    frameRate ? ['Rate', formatBitrate(8 * bytesPerFrame * frameRate)] : ['Size', formatBytes(bytesPerFrame)],
    ['Encoder', frameRate ? formatSpeed(1 / secondsPerFrame) : `${(1000 * secondsPerFrame).toFixed(1)} ms`],
  ];
}

const element = (tag: string, textContent = ''): HTMLElement =>
  Object.assign(document.createElement(tag), { textContent });

export function showCaptions(panes: HTMLElement[], view: View, info: SourceInfo): void {
  [sourceFacts(info, view), ...view.results.map(({ figures }) => resultFacts(figures, info))].forEach(
    (facts, index) => {
      const entries = facts.map(([name, value]) => {
        const entry = element('div');
        entry.append(element('dt', name), element('dd', value));
        return entry;
      });
      find('dl', panes[index]).replaceChildren(...entries);
    },
  );
  find('h2', panes[1]).textContent = view.track ? 'With region' : 'Result';
  const [withRegion = 0, without = 0] = view.results.map(({ figures }) => figures.targetRmsError);
  const gain = 20 * Math.log10(without / withRegion);
  find('#gain').hidden = !Number.isFinite(gain);
  find('#gain').textContent = `${gain < 0 ? '−' : '+'}${Math.abs(gain).toFixed(1)} dB on target`;
  // A live region speaks whenever it is written to.
  const [status, state] = [find('#status'), stateOf(view, info)];
  if (status.textContent !== state) status.textContent = state;
}
