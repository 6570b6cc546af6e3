// The step of an intra block's DC coefficient, from the macroblock's quantiser (Table 7-1).

@inline
export function lumaDcScaler(quantiser: i32): i32 {
  if (quantiser <= 8) return max(2 * quantiser, 8);
  return quantiser <= 24 ? quantiser + 8 : 2 * quantiser - 16;
}


@inline
export function chromaDcScaler(quantiser: i32): i32 {
  return quantiser <= 24 ? max((quantiser + 13) >> 1, 8) : quantiser - 6;
}
