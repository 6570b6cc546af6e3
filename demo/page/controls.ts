// The settings form.
import { formatBitrate, formatBytes } from '../../bindings/cli/units.js';
import { type CodecName, CODECS, type Coding, type SourceInfo } from '../protocol.js';
import { find } from './dom.js';

const PICTURE_CODECS = ['jpeg', 'wavelet'];

export class Controls {
  private readonly codec = find<HTMLSelectElement>('#codec');
  private readonly schedule = find<HTMLSelectElement>('#schedule');
  /** In octaves of bits a pixel. */
  private readonly rate = find<HTMLInputElement>('#rate');
  private readonly cut = find<HTMLInputElement>('#cut');
  private readonly region = find<HTMLInputElement>('#region');
  private readonly compare = find<HTMLInputElement>('#compare');
  private info: SourceInfo | undefined;
  /** The rate's slider takes effect when it is let go, since a new rate starts the stream again. */
  private bitsPerPixel = 0;

  constructor(onChange: () => void) {
    this.codec.append(...Object.entries(CODECS).map(([name, { label }]) => new Option(label, name)));
    this.codec.onchange = () => this.fitToCodec();
    this.rate.onchange = () => (this.bitsPerPixel = 2 ** this.rate.valueAsNumber);
    this.cut.oninput = onChange;
    const form = find('#settings');
    form.oninput = () => this.label();
    form.onchange = () => {
      this.label();
      onChange();
    };
    this.fitToCodec();
  }

  get coding(): Coding {
    return {
      codec: this.codec.value as CodecName,
      schedule: this.schedule.value,
      bitsPerPixel: this.bitsPerPixel,
      usesRegion: this.region.checked,
      compares: this.compare.checked,
    };
  }

  /** The slider's travel is squared: the first few per cent of the bytes change the most. */
  get keptShare(): number {
    return this.cut.valueAsNumber ** 2;
  }

  useRegion(): void {
    this.region.checked = true;
    this.label();
  }

  fitToSource(info: SourceInfo): void {
    const wasStill = this.isStill;
    this.info = info;
    if (this.isStill !== wasStill && !PICTURE_CODECS.includes(this.codec.value)) {
      if (this.isStill) this.codec.value = 'wavelet';
      this.fitToCodec();
    }
    this.label();
  }

  private get isStill(): boolean {
    return this.info?.frameRate === 0;
  }

  private fitToCodec(): void {
    const codec = this.codec.value as CodecName;
    const { schedules } = CODECS[codec];
    // With nothing to predict from, a video codec needs a picture codec's rates.
    const { bitsPerPixel } = CODECS[this.isStill && !PICTURE_CODECS.includes(codec) ? 'jpeg' : codec];
    const threaded = Object.entries<string>(schedules).map(([name, label]) => new Option(label, name));
    for (const option of threaded)
      option.disabled = option.value === 'gpu' ? !('gpu' in navigator) : !crossOriginIsolated;
    this.schedule.replaceChildren(new Option('One thread', 'single'), ...threaded);
    const [least, usual, most] = bitsPerPixel.map((bits) => String(Math.log2(bits)));
    Object.assign(this.rate, { min: least, max: most, value: usual });
    this.bitsPerPixel = bitsPerPixel[1];
    this.cut.value = '1';
  }

  private label(): void {
    const { width = 0, height = 0, frameRate = 0 } = this.info ?? {};
    const bitsPerPixel = 2 ** this.rate.valueAsNumber;
    const bits = bitsPerPixel * width * height;
    const amount = frameRate ? formatBitrate(bits * frameRate) : formatBytes(bits / 8);
    find('#rate-value').textContent = this.rate.ariaValueText = `${amount} · ${bitsPerPixel.toPrecision(2)} bit/pixel`;
    this.cut.disabled = this.codec.value !== 'wavelet';
    const kept = `first ${Number((100 * this.keptShare).toPrecision(2))}% of the bytes`;
    find('#cut-value').textContent = this.cut.ariaValueText = this.cut.disabled
      ? 'wavelet only'
      : this.keptShare < 1
        ? kept
        : 'whole';
    this.compare.disabled = find<HTMLButtonElement>('#find').disabled = !this.region.checked;
  }
}
