// Deblocks a finished row of macroblocks (8.7), and pads it if the picture is a reference.
import { words255 } from '../../common/splats';
import { deblockChromaAbove, deblockChromaLeft, deblockLumaAbove, deblockLumaLeft } from '../deblock';
import { padFinishedLines } from '../picture-border';
import { MAX_QP } from '../tables';
import { Decoder } from './context';
import { Info, Motion } from './records';
import { deriveEdges } from './strengths';

/** Values of disable_deblocking_filter_idc. */
export const UNFILTERED = 1;
const WITHIN_SLICE = 2;

/** Edges 0 and 2 in each direction. */
const CHROMA_EDGES = 0b0101_0101;


@inline
function indexOf(qp: i32, otherQp: i32, offset: i32): i32 {
  return min(((qp + otherQp + 1) >> 1) + offset, MAX_QP);
}


@inline
function across(edge: i32, info: Info, above: Info): Info {
  return select(info, select(above, info.at(-1), edge), edge & 3);
}

function filterLuma(decoder: Decoder, edges: i32, info: Info, above: Info, pixels: usize): void {
  const stride = decoder.stride;
  for (; edges; edges &= edges - 1) {
    const edge = ctz(edges);
    const strengths = load<u32>(decoder.strengths + 4 * edge);
    const otherQp = across(edge, info, above).qp;
    const indexA = indexOf(info.qp, otherQp, info.alphaOffset);
    const indexB = indexOf(info.qp, otherQp, info.betaOffset);
    if (edge < 4) deblockLumaLeft(pixels + 4 * edge, stride, strengths, indexA, indexB, decoder.deblockScratch);
    else deblockLumaAbove(pixels + 4 * (edge - 4) * stride, stride, strengths, indexA, indexB);
  }
}

/** Filters both planes with the QPs of one. */
function filterChromaAs(decoder: Decoder, edges: i32, info: Info, above: Info, pixels: usize, isCr: bool): void {
  const stride = decoder.stride;
  const qp = isCr ? info.crQp : info.cbQp;
  for (; edges; edges &= edges - 1) {
    const edge = ctz(edges);
    const strengths = load<u32>(decoder.strengths + 4 * edge);
    const other = across(edge, info, above);
    const otherQp = isCr ? other.crQp : other.cbQp;
    const indexA = indexOf(qp, otherQp, info.alphaOffset);
    const indexB = indexOf(qp, otherQp, info.betaOffset);
    if (edge < 4) deblockChromaLeft(pixels + 4 * edge, stride, strengths, indexA, indexB, decoder.deblockScratch);
    else deblockChromaAbove(pixels + 2 * (edge - 4) * stride, stride, strengths, indexA, indexB);
  }
}

/** Exchanges the Cb (`lanes` 0x00ff) or Cr samples of the area that a macroblock's filter can change with a copy's. */
function exchangeChroma(pixels: usize, stride: usize, copy: usize, lanes: v128): void {
  for (let i: usize = 0; i < 2 * 9; i++) {
    const at = pixels + ((i >> 1) - 1) * stride + 16 * (i & 1) - 16;
    const inPicture = v128.load(at);
    const inCopy = v128.load(copy + 16 * i);
    v128.store(at, v128.bitselect(inCopy, inPicture, lanes));
    v128.store(copy + 16 * i, inPicture);
  }
}

/** Where Cb and Cr have different QPs, which is rare, each is filtered while the other is set aside. */
function filterChromaApart(decoder: Decoder, edges: i32, info: Info, above: Info, pixels: usize): void {
  exchangeChroma(pixels, decoder.stride, decoder.scratch, i32x4.splat(0));
  filterChromaAs(decoder, edges, info, above, pixels, false);
  exchangeChroma(pixels, decoder.stride, decoder.scratch, v128.not(words255()));
  filterChromaAs(decoder, edges, info, above, pixels, true);
  exchangeChroma(pixels, decoder.stride, decoder.scratch, words255());
}


@inline
function filteredNeighbour(info: Info, neighbour: Info, exists: bool): Info | null {
  return exists && (info.filterMode != WITHIN_SLICE || neighbour.slice == info.slice) ? neighbour : null;
}

export function filterRow(decoder: Decoder, row: i32): void {
  const stride = decoder.stride;
  const columns = decoder.columns;
  const chromaPlane = decoder.picture + decoder.chromaDistance;
  let info = decoder.infoAt(0, row);
  let motion: Motion = decoder.motionAt(decoder.picture, 0, row);
  for (let column = 0; column < columns; column++, info = info.at(1), motion = motion.at(1)) {
    if (info.filterMode == UNFILTERED) continue;
    const left = info.at(-1);
    const above = info.at(-decoder.recordStride);
    const edges =
      deriveEdges(decoder.strengths, 0, info, motion, filteredNeighbour(info, left, column > 0), motion.at(-1)) |
      deriveEdges(decoder.strengths, 4, info, motion, filteredNeighbour(info, above, row > 0), motion.at(-columns));
    if (edges == 0) continue;
    filterLuma(decoder, edges, info, above, decoder.picture + 16 * (row * stride + column));
    if (!decoder.hasChroma) continue;
    const chroma = chromaPlane + 8 * row * stride + 16 * column;
    if (info.cbQp == info.crQp && left.cbQp == left.crQp && above.cbQp == above.crQp) {
      filterChromaAs(decoder, edges & CHROMA_EDGES, info, above, chroma, false);
    } else {
      filterChromaApart(decoder, edges & CHROMA_EDGES, info, above, chroma);
    }
  }
  if (decoder.isReference) padFinishedLines(decoder.picture, chromaPlane, stride, columns, decoder.rows, row);
}
