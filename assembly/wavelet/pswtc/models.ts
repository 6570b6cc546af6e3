// Chooses the model for each of PSWTC's decisions.
import { allocate, Band } from '../layout';
import { codeLearningNow, LEARNING_BYTES, setLearning, STEADY_BYTES } from '../range-coder';
import { COMPANY_MASK, OPEN, SIGNIFICANT, STATUS_SHIFT, upperByte, WAITING } from './cells';
import { SIGN_PRIORS, TEST_PRIORS } from './priors';

// Kinds of test. The first three are told apart by the cell's status; the others need `modelsOfKind`.
/** Is a candidate important? Kind 1: is a waiting member significant? Kind 2: is any leaf of a brood? */
export const CANDIDATE: u32 = 0;
/** Is a member that has just joined significant? */
export const JOINING: u32 = 3;
/** Is a new candidate important, when an elder sibling has just proved to be? */
export const SETTLED: u32 = 4;
/** The same, when it or a younger sibling must be. Its place, 0 to 3, is added. */
export const OWING: u32 = 5;
const KINDS = 9;

/** Levels 1, 2 and 3 have models of their own, and the coarser ones share theirs. */
const TIERS = 4;
const HEAT_GRADES = 10;
const COMPANY_GRADES = 7;
/** The least heat, and the least company, of each grade from 1 on. */
const HEAT_STEPS = memory.data<u8>([1, 4, 8, 13, 19, 26, 34, 43, 54]);
const COMPANY_STEPS = memory.data<u8>([1, 3, 6, 10, 15, 22]);
export const KIND_BYTES: u32 = COMPANY_GRADES * HEAT_GRADES * STEADY_BYTES;

/** Two clues of −1, 0 or 1 make a number from −4 to 4; a pattern and its negative share a model. */
const SIGN_PATTERNS = 5;
/** How many decisions a sign model's starting chance counts for. */
const SIGN_CONFIDENCE = 8;

/** Look-ups, which never change: by a cell's lower byte, by its upper byte, and by the statuses of four neighbours. */
const BY_LOWER_BYTE = memory.data(256);
const BY_UPPER_BYTE = memory.data(512, 2);
const BY_STATUSES = memory.data(256);

let testModels: usize = 0;
let signModels: usize = 0;

function gradeOf(value: u32, steps: usize, grades: u32): u32 {
  let grade: u32 = 0;
  while (grade < grades - 1 && value >= <u32>load<u8>(steps + grade)) grade++;
  return grade;
}

/** The sign of the sum of two neighbours' signs, given their statuses in the low four bits. */
function clueOf(statuses: u32): i32 {
  const sum = <i32>((statuses & 1) * (1 - (statuses & 2)) + ((statuses >> 2) & 1) * (1 - ((statuses >> 2) & 2)));
  return i32(sum > 0) - i32(sum < 0);
}

for (let byte: u32 = 0; byte < 256; byte++) {
  store<u8>(BY_LOWER_BYTE + byte, gradeOf(byte & ~OPEN, HEAT_STEPS, HEAT_GRADES) * STEADY_BYTES);
  const kind: u32 = byte & SIGNIFICANT ? 2 : byte & WAITING ? 1 : 0;
  const row = gradeOf(byte & COMPANY_MASK, COMPANY_STEPS, COMPANY_GRADES) * HEAT_GRADES * STEADY_BYTES;
  store<u16>(BY_UPPER_BYTE + 2 * byte, kind * KIND_BYTES + row);
  const pattern = clueOf(byte) + 3 * clueOf(byte >> 4);
  store<u8>(BY_STATUSES + byte, LEARNING_BYTES * abs(pattern) + u32(pattern < 0));
}

export function allocateModels(): void {
  testModels = allocate(TIERS * KINDS * KIND_BYTES);
  signModels = allocate(TIERS * 4 * SIGN_PATTERNS * LEARNING_BYTES);
}

/** The chance, in 16 bits, for log₂ odds in 256ths. Between whole powers of two the odds rise in a straight line. */
function chanceOf(logOdds: i32): u32 {
  const bounded = max(-288, min(logOdds >> 3, 288));
  const odds = (32 + (bounded & 31)) << (9 + (bounded >> 5));
  return 0x10000 - (1 << 30) / (odds + (1 << 14));
}


@inline
function termOf(prior: usize, term: i32): i32 {
  return load<i16>(prior + 2 * term);
}

export function resetModels(): void {
  for (let kind = 0, model = testModels; kind < TIERS * KINDS; kind++) {
    const prior = TEST_PRIORS + 12 * kind;
    for (let company = 0; company < COMPANY_GRADES; company++) {
      const base = termOf(prior, 0) + company * (termOf(prior, 2) + company * termOf(prior, 5));
      const slope = termOf(prior, 1) + company * termOf(prior, 3);
      for (let heat = 0; heat < HEAT_GRADES; heat++, model += STEADY_BYTES) {
        store<u16>(model, chanceOf(base + heat * (slope + heat * termOf(prior, 4))));
      }
    }
  }
  for (let kind = 0, model = signModels; kind < TIERS * 4; kind++) {
    const prior = SIGN_PRIORS + 4 * kind;
    for (let pattern = 0; pattern < SIGN_PATTERNS; pattern++, model += LEARNING_BYTES) {
      const down = (pattern + 1) / 3;
      setLearning(model, chanceOf((pattern - 3 * down) * termOf(prior, 0) + down * termOf(prior, 1)), SIGN_CONFIDENCE);
    }
  }
}

export function giveModels(band: Band): void {
  const tier = min(band.level, TIERS) - 1;
  band.testModels = testModels + tier * KINDS * KIND_BYTES;
  band.signModels = signModels + (4 * tier + band.orientation) * SIGN_PATTERNS * LEARNING_BYTES;
}


@inline
export function modelsOfKind(band: Band, kind: u32): usize {
  return band.testModels + kind * KIND_BYTES;
}


@inline
export function testModel(models: usize, cell: usize): usize {
  const row: usize = load<u16>(upperByte(cell) << 1, BY_UPPER_BYTE);
  return models + row + load<u8>(load<u8>(cell), BY_LOWER_BYTE);
}


@inline
function statusesEitherSide(cell: usize, distance: usize): u32 {
  return (upperByte(cell - distance) >> STATUS_SHIFT) + 4 * (upperByte(cell + distance) >> STATUS_SHIFT);
}

/** Codes a sign (1 for negative) by those of the four neighbours. */
@inline
export function codeSign<Side>(models: usize, cell: usize, stride: usize, sign: u32): u32 {
  const choice: u32 = load<u8>(statusesEitherSide(cell, 2) + 16 * statusesEitherSide(cell, stride), BY_STATUSES);
  const flip = choice & 1;
  return codeLearningNow<Side>(models + (choice - flip), sign ^ flip) ^ flip;
}

/** From −1 to 1: how far signs in a band have agreed with a lone neighbour's, beside it (pattern 1) or above it (3). */
export function signAgreement(band: Band, pattern: u32): f32 {
  return 1 - <f32>load<u16>(band.signModels + pattern * LEARNING_BYTES) / 32768;
}
