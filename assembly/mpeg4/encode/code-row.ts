// The coding stage: quantises, writes and reconstructs a row of macroblocks from its strip.
import { BORDER, padSides, repeatRow } from '../../common/plane';
import { TILE_BYTES } from '../../common/tile';
import { Coder } from './coder';
import { BORDER_ROWS, Job } from './context';
import { beginFrame, endFrame } from './frame';
import { codeDeltaMacroblock, codeKeyMacroblock, keepMacroblock, skipMacroblock } from './macroblock';
import { codeTransparentMacroblock, limitObject, objectBits } from './objects';
import { bitPrice, planQuantisers } from './quantiser-plan';
import { isMapped, mappedScale } from './scale';

function padPlane(coder: Coder, lines: usize, lineCount: i32, borderLines: i32, pixelBytes: i32): void {
  const encoder = coder.encoder;
  const stride = encoder.stride;
  padSides(lines, stride, 16 * encoder.columns, lineCount, pixelBytes);
  if (coder.row == 0) repeatRow(lines - BORDER, -stride, stride, borderLines);
  if (coder.row == encoder.rows - 1) repeatRow(lines - BORDER + (lineCount - 1) * stride, stride, stride, borderLines);
}

function codeMacroblocks(coder: Coder, row: i32): void {
  const job = coder.job;
  const encoder = coder.encoder;
  const columns = encoder.columns;
  coder.row = row;
  planQuantisers(coder);
  coder.intra.beginRow(row > 0);
  coder.vectors.beginRow(coder.field, columns, row);
  coder.place.beginRow(job.reference, encoder.toChroma, encoder.stride, row, job.rounding);
  coder.source = encoder.firstTile(job, row);
  coder.lambda = bitPrice(coder.scale);

  const hasMaps = isMapped(job, row * columns, columns);
  let proposal = encoder.firstProposal(row);
  for (let column = 0; column < columns; column++) {
    const index = row * columns + column;
    const isTransparent = job.isTransparent(index);
    coder.column = column;
    if (hasMaps && !isTransparent) coder.lambda = bitPrice(mappedScale(job, coder.scale, index));
    const running = coder.runningQuantiser;
    const quantiser = min(max(<i32>load<u8>(coder.ceilings + column), running - 2), running + 2);
    if (isTransparent && !job.isRepeat) codeTransparentMacroblock(coder, index);
    else if (job.isKey) codeKeyMacroblock(coder, quantiser);
    else if (!job.isRepeat) codeDeltaMacroblock(coder, proposal, quantiser);
    else if (coder.isCoded) skipMacroblock(coder);
    else keepMacroblock(coder);
    proposal = proposal.next;
    coder.source += TILE_BYTES;
    coder.vectors.advance();
    coder.place.advance();
  }

  padPlane(coder, job.current + 16 * row * encoder.stride, 16, BORDER_ROWS, 1);
  padPlane(coder, job.current + encoder.toChroma + 8 * row * encoder.stride, 8, BORDER_ROWS / 2, 2);
}

/** Needs the motion stage done with this row. */
export function codeRow(coder: Coder, job: Job, row: i32): void {
  const encoder = coder.encoder;
  if (row == 0) {
    beginFrame(coder, job);
  } else {
    const bits = coder.isObject ? objectBits(coder) : coder.writer.bitCount;
    coder.scale = coder.rateControl.rowScale(<f64>row / encoder.rows, bits);
  }
  if (coder.isObject) {
    coder.target.scale = coder.scale;
    limitObject(coder.target, coder);
    codeMacroblocks(coder.target, row);
    limitObject(coder, coder.target);
  }
  codeMacroblocks(coder, row);
  if (row == encoder.rows - 1) endFrame(coder, job);
  store<u32>(encoder.rowsCoded, load<u32>(encoder.rowsCoded) + 1);
}
