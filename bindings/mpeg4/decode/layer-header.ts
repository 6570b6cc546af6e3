// The headers that describe a whole stream: the visual object (6.2.2) and the video object layer (6.2.3).
import { type ColorSpace, MATRIX_CODES, PRIMARIES_CODES, TRANSFER_CODES } from '../../core/color-space.js';
import { HeaderBits } from './header-bits.js';

export interface Layer {
  /** 0 for a kind of layer that gives its size in some other way. */
  width: number;
  height: number;
  pixelAspect?: [number, number];
  ticksPerSecond: number;
  /** Bits of vop_time_increment. */
  timeBits: number;
  /** Only at a fixed frame rate. */
  ticksPerFrame?: number;
  /** There are no B-VOPs. */
  isLowDelay: boolean;
  /** Luma vectors are in quarter samples. */
  usesQuarters: boolean;
  isPartitioned: boolean;
  /** obmc_disable is 0, which some early encoders wrote by mistake. */
  asksForOverlap?: boolean;
  /** For MPEG quantisation: the intra and the inter weights in zigzag order. An empty list means the default. */
  matrices?: [number[], number[]];
  /** The name of a tool that it needs and the decoder lacks. The fields after that tool's were not read. */
  missingTool?: string;
}

const SIMPLE_OBJECT = 1;
const OTHER_SYNTAXES = new Map([
  [14, 'the Studio profiles'],
  [15, 'the Studio profiles'],
  [18, 'fine granularity scalability'],
]);
const VIDEO_OBJECT = 1;
const EXTENDED_ASPECT = 15;
/** Table 6-12. */
// prettier-ignore
const PIXEL_ASPECTS: ([number, number] | undefined)[] = [undefined, [1, 1], [12, 11], [10, 11], [16, 11], [40, 33]];
const VBV_PARAMETER_BITS = 79;

function nameOf<Name extends string>(codes: Record<Name, number>, code: number): Name | undefined {
  return (Object.keys(codes) as Name[]).find((name) => codes[name] === code);
}

/** The colour space that a visual object states, if any. */
export function readVisualObject(unit: Uint8Array): ColorSpace | undefined {
  const bits = new HeaderBits(unit);
  if (bits.flag()) bits.skip(4 + 3);
  if (bits.read(4) !== VIDEO_OBJECT || !bits.flag()) return undefined;
  bits.skip(3);
  const fullRange = bits.flag();
  const described = bits.flag() && {
    primaries: nameOf(PRIMARIES_CODES, bits.read(8)),
    transfer: nameOf(TRANSFER_CODES, bits.read(8)),
    matrix: nameOf(MATRIX_CODES, bits.read(8) || -1),
  };
  const known = Object.entries({ ...described, fullRange }).filter(([, value]) => value !== undefined);
  return bits.isDamaged ? undefined : Object.fromEntries(known);
}

function readPixelAspect(bits: HeaderBits): [number, number] | undefined {
  const code = bits.read(4);
  if (code !== EXTENDED_ASPECT) return PIXEL_ASPECTS[code];
  const aspect: [number, number] = [bits.read(8), bits.read(8)];
  return aspect.includes(0) ? undefined : aspect;
}

/** A zero ends the list early, and the last weight then repeats. */
function readMatrix(bits: HeaderBits): number[] {
  const weights: number[] = [];
  if (!bits.flag()) return weights;
  for (let weight; weights.length < 64 && (weight = bits.read(8)) > 0;) weights.push(weight);
  return weights.length > 0
    ? Array.from({ length: 64 }, (_, place) => weights[Math.min(place, weights.length - 1)])
    : [];
}

function readTimingAndSize(bits: HeaderBits, layer: Layer): void {
  bits.marker();
  layer.ticksPerSecond = bits.read(16);
  layer.timeBits = 32 - Math.clz32((layer.ticksPerSecond - 1) | 1);
  bits.marker();
  if (bits.flag()) layer.ticksPerFrame = bits.read(layer.timeBits) || undefined;
  bits.marker();
  layer.width = bits.read(13);
  bits.marker();
  layer.height = bits.read(13);
  bits.marker();
}

/** Returns the first tool that the decoder lacks. */
function readTools(bits: HeaderBits, layer: Layer, version: number): string | undefined {
  if (bits.flag()) return 'interlaced coding';
  layer.asksForOverlap = !bits.flag();
  const sprites = bits.read(version === 1 ? 1 : 2);
  if (sprites) return sprites === 1 ? 'static sprites' : 'global motion compensation';
  if (bits.flag()) return 'samples of other than 8 bits';
  if (bits.flag()) layer.matrices = [readMatrix(bits), readMatrix(bits)];
  layer.usesQuarters = version !== 1 && bits.flag();
  if (!bits.flag()) return 'complexity estimation';
  // resync_marker_disable: nothing else looks like a marker, and some encoders write them whatever this says.
  bits.skip(1);
  layer.isPartitioned = bits.flag();
  if (layer.isPartitioned && bits.flag()) return 'reversible VLC';
  if (version !== 1 && bits.flag()) return 'NEWPRED';
  if (version !== 1 && bits.flag()) return 'reduced-resolution VOPs';
  return bits.flag() ? 'scalability' : undefined;
}

/** Undefined if the header is damaged. */
export function readLayer(unit: Uint8Array): Layer | undefined {
  const bits = new HeaderBits(unit);
  bits.skip(1);
  const objectType = bits.read(8);
  const layer: Layer = {
    ...{ width: 0, height: 0, ticksPerSecond: 1, timeBits: 1 },
    ...{ isLowDelay: false, usesQuarters: false, isPartitioned: false },
  };
  const refuse = (missingTool: string): Layer | undefined => (bits.isDamaged ? undefined : { ...layer, missingTool });
  const otherSyntax = OTHER_SYNTAXES.get(objectType);
  if (otherSyntax) return refuse(otherSyntax);

  // video_object_layer_verid, before three bits of priority.
  const version = bits.flag() ? bits.read(4 + 3) >> 3 : 1;
  layer.pixelAspect = readPixelAspect(bits);
  const statesDelay = bits.flag();
  if (statesDelay) {
    // chroma_format, of which only 4:2:0 is defined.
    bits.skip(2);
    layer.isLowDelay = bits.flag();
    if (bits.flag()) bits.skip(VBV_PARAMETER_BITS);
  }
  if (bits.read(2) !== 0) return refuse('objects of arbitrary shape');
  readTimingAndSize(bits, layer);
  layer.missingTool = readTools(bits, layer, version);
  // Some encoders call every object Simple, so that is believed only with no tool from outside the profile.
  if (!statesDelay) layer.isLowDelay = objectType <= SIMPLE_OBJECT && !layer.usesQuarters && !layer.matrices;
  return bits.isDamaged || [layer.ticksPerSecond, layer.width, layer.height].includes(0) ? undefined : layer;
}
