// macroblock_layer (7.3.5): reads one macroblock and reconstructs it in the tile.
import { TILE_BYTES, TILE_CHROMA } from '../../common/tile';
import { CODED_BLOCK_PATTERNS, MONOCHROME_PATTERNS } from '../cavlc-tables';
import { chromaQpOf, MAX_QP } from '../tables';
import {
  decodeChromaMode,
  decodeMacroblockType,
  decodePattern,
  decodeQpDelta,
  decodeTransformFlag,
  FIRST_INTRA_IN_B,
  FIRST_INTRA_IN_P,
  I_PCM,
} from './cabac-syntax';
import { readAtMost, readSigned } from './cavlc';
import { compensate } from './compensate';
import { Decoder } from './context';
import { predictDirect } from './direct';
import { readMotion } from './inter-syntax';
import { availableNeighbours, readBlockModes, reconstructIntra } from './intra';
import { BLOCK_MODES, DIRECT, Info, INTRA, SKIPPED, TRANSFORM_8X8, UNUSED } from './records';
import { addChroma, addInterLuma } from './residual';
import { readResidual } from './residual-syntax';
import { SliceType } from './slice';
import { predictSkipVector } from './vector-prediction';

/** The eight bytes of `Info` from `qp` on, with no chroma mode and no direct quadrants. */
export function filterSettingsFor(decoder: Decoder, qp: i32): u64 {
  const slice = decoder.slice;
  const cbQp = chromaQpOf(min(max(qp + slice.cbQpOffset, 0), MAX_QP));
  const crQp = chromaQpOf(min(max(qp + slice.crQpOffset, 0), MAX_QP));
  const filter = slice.filterMode | ((slice.alphaOffset & 0xff) << 8) | ((slice.betaOffset & 0xff) << 16);
  return ((<u64>filter) << 32) | (<u32>(qp | (cbQp << 8) | (crQp << 16)));
}

/** Starts a record with no levels. */
@inline
export function beginRecord(info: Info, flags: i32, filterSettings: u64): void {
  info.lumaCounts = i32x4.splat(0);
  info.chromaCounts = 0;
  info.dcCounts = 0;
  info.codedBlocks = 0;
  info.flags = <u8>flags;
  info.pattern = 0;
  store<u64>(changetype<usize>(info), filterSettings, offsetof<Info>('qp'));
}


@inline
function predictAllDirect(decoder: Decoder): void {
  decoder.info.flags |= <u8>DIRECT;
  decoder.info.directQuadrants = 15;
  decoder.motion.splits = predictDirect(decoder, 15);
}

export function decodeSkipped(decoder: Decoder): void {
  const motion = decoder.motion;
  beginRecord(decoder.info, SKIPPED, decoder.filterSettings);
  decoder.changedQp = false;
  if (decoder.slice.type == SliceType.B) {
    predictAllDirect(decoder);
  } else {
    motion.fill(0, 0, predictSkipVector(decoder));
    motion.fill(1, UNUSED, 0);
    motion.splits = 0;
  }
  compensate(decoder);
}

function readPattern(decoder: Decoder): i32 {
  if (decoder.slice.usesCabac) return decodePattern(decoder);
  const count = decoder.hasChroma ? 48 : 16;
  const patterns = decoder.hasChroma ? CODED_BLOCK_PATTERNS : MONOCHROME_PATTERNS;
  return load<u8>(patterns + (decoder.info.has(INTRA) ? 0 : count) + readAtMost(decoder.reader, count - 1));
}

function readTransformFlag(decoder: Decoder): void {
  if (!decoder.slice.allowsTransform8x8) return;
  if (decoder.slice.usesCabac ? decodeTransformFlag(decoder) : decoder.reader.readFlag())
    decoder.info.flags |= <u8>TRANSFORM_8X8;
}

/** mb_qp_delta and the residual, if the macroblock has them. */
function readLevels(decoder: Decoder, hasLumaDc: bool): void {
  const info = decoder.info;
  decoder.codedPairs = 0;
  if (info.pattern == 0 && !hasLumaDc) {
    decoder.changedQp = false;
    return;
  }
  const delta = decoder.slice.usesCabac ? decodeQpDelta(decoder) : readSigned(decoder.reader);
  decoder.changedQp = delta != 0;
  if (delta < -26 || delta > 25) {
    decoder.reader.fail();
  } else if (delta != 0) {
    decoder.qp = (decoder.qp + delta + 52) % 52;
    const settings = (decoder.filterSettings = filterSettingsFor(decoder, decoder.qp));
    info.qp = <u8>settings;
    info.cbQp = <u8>(settings >> 8);
    info.crQp = <u8>(settings >> 16);
  }
  readResidual(decoder, hasLumaDc);
}

function decodePcm(decoder: Decoder): void {
  const info = decoder.info;
  const reader = decoder.reader;
  const tile = decoder.tile;
  if (decoder.slice.usesCabac) reader.position += decoder.cabac.bitsAhead;
  reader.skip(reader.bitsLeftInByte & 7);
  for (let at: usize = 0; at < TILE_CHROMA; at += 4) store<u32>(tile + at, bswap(reader.read(32)));
  for (let plane: usize = 0; plane < 2 && decoder.hasChroma; plane++) {
    for (let at = TILE_CHROMA + plane; at < TILE_BYTES; at += 2) store<u8>(tile + at, reader.read(8));
  }
  if (decoder.slice.usesCabac) decoder.cabac.start(reader);
  beginRecord(info, INTRA, filterSettingsFor(decoder, 0));
  info.lumaCounts = i8x16.splat(16);
  info.chromaCounts = 0x1010101010101010;
  info.dcCounts = 0x10101010;
  info.pattern = 0x2f;
  decoder.changedQp = false;
}

/** `type` is mb_type of an I slice (Table 7-11). */
function decodeIntra(decoder: Decoder, type: i32): void {
  const info = decoder.info;
  decoder.motion.clear(UNUSED);
  if (type == I_PCM) {
    decodePcm(decoder);
    return;
  }
  const available = availableNeighbours(decoder);
  beginRecord(info, type ? INTRA : INTRA | BLOCK_MODES, decoder.filterSettings);
  if (type == 0) {
    readTransformFlag(decoder);
    readBlockModes(decoder, available);
  }
  if (decoder.hasChroma)
    info.chromaMode = <u8>(decoder.slice.usesCabac ? decodeChromaMode(decoder) : readAtMost(decoder.reader, 3));
  const chromaPattern = decoder.hasChroma ? ((type - 1) >> 2) % 3 : 0;
  const pattern = type ? (type > 12 ? 15 : 0) | (chromaPattern << 4) : readPattern(decoder);
  info.pattern = <u8>pattern;
  readLevels(decoder, type != 0);
  reconstructIntra(decoder, available, (type - 1) & 3);
}

function decodeInter(decoder: Decoder, type: i32): void {
  const info = decoder.info;
  beginRecord(info, 0, decoder.filterSettings);
  let mayUse8x8 = decoder.slice.infersDirect8x8 != 0;
  if (type == 0 && decoder.slice.type == SliceType.B) predictAllDirect(decoder);
  else mayUse8x8 = readMotion(decoder, type);
  compensate(decoder);
  const pattern = readPattern(decoder);
  info.pattern = <u8>pattern;
  if (pattern & 15 && mayUse8x8) readTransformFlag(decoder);
  readLevels(decoder, false);
  if (pattern & 15) addInterLuma(decoder);
  if (pattern >= 16) addChroma(decoder);
}

export function decodeMacroblock(decoder: Decoder): void {
  const sliceType = decoder.slice.type;
  const firstIntra = sliceType == SliceType.I ? 0 : sliceType == SliceType.P ? FIRST_INTRA_IN_P : FIRST_INTRA_IN_B;
  const type = decoder.slice.usesCabac ? decodeMacroblockType(decoder) : readAtMost(decoder.reader, firstIntra + I_PCM);
  if (type < firstIntra) decodeInter(decoder, type);
  else decodeIntra(decoder, type - firstIntra);
}
