// Chooses the model for each of PSWTC's decisions.
import { allocate, Band } from '../layout';
import { codeLearning, LEARNING_BYTES, setLearning, STEADY_BYTES } from '../range-coder';
import { SIGN_SHIFT } from './cells';
import { SIGN_PRIORS, TEST_PRIORS } from './priors';

// Kinds of test. The first two are told apart by the cell's waiting bit; the others need `modelsOfKind`.
/** Is a candidate important? Kind 1: is a waiting member significant? */
export const CANDIDATE: u32 = 0;
/** Is a member that has just joined significant? */
export const JOINING: u32 = 2;
/** Is a new candidate important, when an elder sibling has just been? */
export const SETTLED: u32 = 3;
/** The same, when it or a younger sibling must be. Its place, 0 to 3, is added. */
export const OWING: u32 = 4;
const KINDS = 8;

/** Level 1, level 2, and all coarser levels have models of their own. */
const TIERS = 3;
const HEAT_GRADES = 14;
const COMPANY_GRADES = 7;
/** The least heat, and the least company, of each grade from 1 on. */
const HEAT_STEPS = memory.data<u8>([1, 3, 6, 10, 15, 21, 29, 39, 52, 70, 96, 136, 200]);
const COMPANY_STEPS = memory.data<u8>([1, 3, 5, 8, 12, 17]);
const KIND_BYTES = COMPANY_GRADES * HEAT_GRADES * STEADY_BYTES;

const SIGN_CLUES = 4;
/** Four clues of −1, 0 or 1 make a number from −40 to 40; a pattern and its negative share a model. */
const SIGN_PATTERNS = 41;
/** How many decisions a sign model's starting chance counts for. */
const SIGN_CONFIDENCE = 16;

/** Look-ups: by a cell's low byte, by its high byte, and by four sums of two signs, as digits of base 5. */
const BY_HEAT: usize = 0;
const BY_COMPANY: usize = 256;
const BY_SIGN_SUMS: usize = 384;
const SIGN_SUMS = 625;

export let lookups: usize = 0;
let testModels: usize = 0;
let signModels: usize = 0;

export function allocateModels(): void {
  lookups = allocate(BY_SIGN_SUMS + SIGN_SUMS);
  testModels = allocate(TIERS * KINDS * KIND_BYTES);
  signModels = allocate(TIERS * 4 * SIGN_PATTERNS * LEARNING_BYTES);
}

/** The chance, in 16 bits, for log₂ odds in 32nds. Between whole powers of two the odds rise in a straight line. */
function chanceOf(logOdds: i32): u32 {
  const bounded = max(-288, min(logOdds, 288));
  const odds = (32 + (bounded & 31)) << (9 + (bounded >> 5));
  return 0x10000 - (1 << 30) / (odds + (1 << 14));
}

function gradeOf(value: u32, steps: usize, grades: u32): u32 {
  let grade: u32 = 0;
  while (grade < grades - 1 && value >= <u32>load<u8>(steps + grade)) grade++;
  return grade;
}

function buildLookups(): void {
  for (let heat: u32 = 0; heat < 256; heat++) {
    store<u8>(lookups + heat, gradeOf(heat, HEAT_STEPS, HEAT_GRADES) * STEADY_BYTES, BY_HEAT);
  }
  for (let upper: u32 = 0; upper < 64; upper++) {
    const row = gradeOf(upper & 31, COMPANY_STEPS, COMPANY_GRADES) * HEAT_GRADES * STEADY_BYTES;
    store<u16>(lookups + 2 * upper, row + (upper >> 5) * KIND_BYTES, BY_COMPANY);
  }
  for (let sums: u32 = 0; sums < <u32>SIGN_SUMS; sums++) {
    let pattern = 0;
    for (let digits = sums, weight = 1; weight <= 27; digits /= 5, weight *= 3) {
      pattern += weight * (i32(digits % 5 > 2) - i32(digits % 5 < 2));
    }
    store<u8>(lookups + sums, LEARNING_BYTES * abs(pattern) + u32(pattern < 0), BY_SIGN_SUMS);
  }
}

function resetTestModels(): void {
  let model = testModels;
  for (let kind = 0; kind < TIERS * KINDS; kind++) {
    const prior = TEST_PRIORS + 6 * kind;
    for (let company = 0; company < COMPANY_GRADES; company++) {
      for (let heat = 0; heat < HEAT_GRADES; heat++, model += STEADY_BYTES) {
        store<u16>(model, chanceOf(heat * load<i16>(prior, 2) + company * load<i16>(prior, 4) + load<i16>(prior)));
      }
    }
  }
}

function resetSignModels(): void {
  let model = signModels;
  for (let kind = 0; kind < TIERS * 4; kind++) {
    for (let pattern = 0; pattern < SIGN_PATTERNS; pattern++, model += LEARNING_BYTES) {
      let logOdds = 0;
      let digits: u32 = pattern + SIGN_PATTERNS - 1;
      for (let clue = 0; clue < SIGN_CLUES; clue++, digits /= 3) {
        logOdds += (<i32>(digits % 3) - 1) * load<i16>(SIGN_PRIORS + 2 * (kind * SIGN_CLUES + clue));
      }
      setLearning(model, chanceOf(logOdds), SIGN_CONFIDENCE);
    }
  }
}

export function resetModels(): void {
  buildLookups();
  resetTestModels();
  resetSignModels();
}


@inline
export function tierOf(band: Band): u32 {
  return min(band.level, TIERS) - 1;
}

export function giveModels(band: Band): void {
  band.testModels = testModels + tierOf(band) * KINDS * KIND_BYTES;
  band.signModels = signModels + (4 * tierOf(band) + band.orientation) * SIGN_PATTERNS * LEARNING_BYTES;
}


@inline
export function modelsOfKind(band: Band, kind: u32): usize {
  return band.testModels + kind * KIND_BYTES;
}

/** The model among `models` for the cell of a node that is not significant. `tables` is `lookups`, in a register. */
@inline
export function testModel(models: usize, tables: usize, cell: usize): usize {
  const row: usize = load<u16>(tables + ((<usize>load<u8>(cell, 1)) << 1), BY_COMPANY);
  return models + row + load<u8>(tables + load<u8>(cell), BY_HEAT);
}


@inline
function signsEitherSide(cell: usize, distance: usize): i32 {
  return ((<i32>load<i16>(cell - distance)) >> SIGN_SHIFT) + ((<i32>load<i16>(cell + distance)) >> SIGN_SHIFT);
}

/** Codes a sign (1 for negative) by the signs one and two nodes away on each axis. */
@inline
export function codeSign<Side>(band: Band, cell: usize, stride: usize, sign: u32): u32 {
  const near = signsEitherSide(cell, 2) + 5 * signsEitherSide(cell, stride);
  const far = signsEitherSide(cell, 4) + 5 * signsEitherSide(cell, 2 * stride);
  const choice: u32 = load<u8>(lookups + near + 25 * far, BY_SIGN_SUMS + (SIGN_SUMS >> 1));
  const flip = choice & 1;
  return codeLearning<Side>(band.signModels + (choice - flip), sign ^ flip) ^ flip;
}

/** From −1 to 1: how far signs in a band have agreed with a lone neighbour's, beside it (clue 1) or above it (3). */
export function signAgreement(band: Band, clue: u32): f32 {
  return 1 - <f32>load<u16>(band.signModels + clue * LEARNING_BYTES) / 32768;
}
