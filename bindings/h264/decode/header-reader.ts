import { CodecError } from '../../core/errors.js';

/** Reads the fields of a NAL unit, leaving out its emulation prevention bytes. Any fault throws `invalid-data`. */
export class HeaderReader {
  /** Bits of the payload read so far, with the NAL header. */
  position = 8;
  private next = 1;
  private byte = 0;
  private zeros = 0;

  constructor(
    private readonly nal: Uint8Array,
    private readonly what: string,
  ) {}

  fail(reason: string): never {
    throw new CodecError('invalid-data', `an H.264 ${this.what} is damaged: ${reason}`);
  }

  flag(): boolean {
    if (this.position % 8 === 0) {
      if (this.zeros >= 2 && this.nal[this.next] === 3) [this.next, this.zeros] = [this.next + 1, 0];
      if (this.next >= this.nal.length) this.fail('it ends too early');
      this.byte = this.nal[this.next++];
      this.zeros = this.byte === 0 ? this.zeros + 1 : 0;
    }
    return ((this.byte >> (~this.position++ & 7)) & 1) === 1;
  }

  bits(count: number): number {
    let value = 0;
    while (count-- > 0) value = 2 * value + Number(this.flag());
    return value;
  }

  /** ue(v). */
  unsigned(name: string, most = 2 ** 32 - 2): number {
    let zeros = 0;
    while (zeros < 32 && !this.flag()) zeros++;
    const value = 2 ** zeros - 1 + this.bits(zeros);
    return value <= most ? value : this.fail(`${name} is ${value}`);
  }

  /** se(v). */
  signed(name: string, least = -(2 ** 31), most = 2 ** 31): number {
    const code = this.unsigned(name);
    const value = code % 2 ? (code + 1) / 2 : 0 - code / 2;
    return value >= least && value <= most ? value : this.fail(`${name} is ${value}`);
  }

  /** more_rbsp_data: whether anything but the stop bit and zeros follows. */
  hasMoreData(): boolean {
    const unread = this.position % 8 === 0 ? [] : [(this.byte << (this.position % 8)) & 0xff];
    const rest = [...unread, ...this.nal.subarray(this.next, this.next + 16)];
    return rest.some((byte, index) => byte !== (index === 0 ? 0x80 : 0));
  }
}
