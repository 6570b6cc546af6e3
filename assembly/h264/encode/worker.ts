// What one thread needs while it works on a macroblock: where it is, and its scratch space.
import { BitWriter } from '../../common/bit-writer';
import { TILE_BYTES } from '../../common/tile';
import { DEBLOCK_SCRATCH_BYTES } from '../deblock';
import { EDGE_BYTES } from '../intra-predict';
import { Encoder } from './context';
import { PairReport } from './forward-transform';
import { Macroblock } from './macroblock';
import { Search } from './motion-search';
import { Quantiser } from './quantiser';
import { Residual } from './residual';

// Offsets of the scratch areas, which follow the fields.
const SEARCH: usize = 128;
const PAIR_REPORT = SEARCH + 256;
const TILE = PAIR_REPORT + 64;
const SKIP_TILE = TILE + TILE_BYTES;
const LUMA_EDGE = SKIP_TILE + TILE_BYTES;
const CHROMA_EDGE = LUMA_EDGE + EDGE_BYTES;
const DC = CHROMA_EDGE + EDGE_BYTES;
const NEIGHBOURHOOD = DC + 64;
const PREDICTIONS = NEIGHBOURHOOD + 96;
const QUADRANT_VECTORS = PREDICTIONS + 16;
const BLOCKS = QUADRANT_VECTORS + 16;
const STRENGTHS = BLOCKS + 1024;
const DEBLOCK = STRENGTHS + 32;
const ENTROPY = DEBLOCK + DEBLOCK_SCRATCH_BYTES;
const TRIAL_WRITER = ENTROPY + 64;
const TRIAL_BITS = TRIAL_WRITER + 32;
/** 384 levels of at most 28 bits, and their headers. */
const LINE = TRIAL_BITS + 1600;

export function workerBytes(columns: i32): usize {
  return LINE + 2 * (16 * columns + 64);
}


@unmanaged
export class Worker {
  encoder: Encoder;
  column: i32;
  row: i32;
  /** The macroblock's source tile. */
  source: usize;
  /** Its place in the luma and chroma planes of any picture. */
  lumaOffset: usize;
  chromaOffset: usize;
  record: Macroblock;
  above: Macroblock;
  residual: Residual;
  qp: i32;
  /** The inter quantiser at `qp`, which also holds the QP's costs. */
  quantiser: Quantiser;
  /** HAS_LEFT and its kin. */
  available: i32;
  /** coded_block_pattern so far. */
  pattern: i32;
  /** The levels could overflow a decoder's transform. */
  overflowed: bool;
  /** A DC level is more than Baseline CAVLC can say. */
  needsPcm: bool;


  @inline
  private area(offset: usize): usize {
    return changetype<usize>(this) + offset;
  }


  @inline
  get search(): Search {
    return changetype<Search>(this.area(SEARCH));
  }


  @inline
  get report(): PairReport {
    return changetype<PairReport>(this.area(PAIR_REPORT));
  }

  /** The prediction, and then the reconstruction. */
  @inline
  get tile(): usize {
    return this.area(TILE);
  }

  /** The prediction of P_Skip. */
  @inline
  get skipTile(): usize {
    return this.area(SKIP_TILE);
  }


  @inline
  get lumaEdge(): usize {
    return this.area(LUMA_EDGE);
  }


  @inline
  get chromaEdge(): usize {
    return this.area(CHROMA_EDGE);
  }

  /** Sixteen 32-bit DC coefficients. */
  @inline
  get dc(): usize {
    return this.area(DC);
  }

  /** See motion-vectors.ts. */
  @inline
  get neighbourhood(): usize {
    return this.area(NEIGHBOURHOOD);
  }

  /** The predicted vector of the partition that starts at each quadrant. */
  @inline
  get predictions(): usize {
    return this.area(PREDICTIONS);
  }

  /** The four vectors that the 8×8 search found. */
  @inline
  get quadrantVectors(): usize {
    return this.area(QUADRANT_VECTORS);
  }

  /** The boundary strengths of eight edges. */
  @inline
  get strengths(): usize {
    return this.area(STRENGTHS);
  }

  /** See intra-4x4.ts. */
  @inline
  get blocks(): usize {
    return this.area(BLOCKS);
  }


  @inline
  get deblockScratch(): usize {
    return this.area(DEBLOCK);
  }


  @inline
  get entropyScratch(): usize {
    return this.area(ENTROPY);
  }

  /** For measuring a macroblock that may be too large. */
  @inline
  get trialWriter(): BitWriter {
    return changetype<BitWriter>(this.area(TRIAL_WRITER));
  }


  @inline
  get trialBits(): usize {
    return this.area(TRIAL_BITS);
  }

  /** A row of words for the interpolation filter. */
  @inline
  get line(): usize {
    return this.area(LINE);
  }
}
