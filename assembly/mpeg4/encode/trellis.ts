// Trellis quantisation: the levels of greatest value, by dynamic programming over the places that could hold one.
// An event's bits depend only on its level and on the place of the one before, so a node needs no other state.
import { eventBits, levelEntries, TO_LAST } from './codes';
import { Levels, makeEvent, Quantiser, zigzagCoefficient } from './levels';
import { quartersOf } from './transform';

/** The best way to code a block up to one place, with a level there that is not the last. */
@unmanaged
class Node {
  value: i32;
  /** The place after this one. */
  next: i32;
  event: i32;
  previous: Node;
  /** The nearest earlier node that may still be the best to follow. */
  rival: Node;
  count: i32;
}

const NODE_BYTES = offsetof<Node>();
export const TRELLIS_BYTES: usize = 65 * NODE_BYTES;

/** As `quantiseGreedily`. `nodes` is scratch. */
export function quantiseByTrellis(
  levels: Levels,
  coefficients: usize,
  places: u64,
  first: i32,
  quantiser: Quantiser,
  codes: usize,
  lambda: i32,
  nodes: usize,
): void {
  const none = changetype<Node>(0);
  let newest = changetype<Node>(nodes);
  newest.value = newest.count = 0;
  newest.next = first;
  newest.rival = none;
  let bestValue = 0;
  let lastEvent = 0;
  let beforeLast = none;

  for (; places; places &= places - 1) {
    const place = <i32>ctz(places);
    const coefficient = zigzagCoefficient(coefficients, place);
    const quarters = quartersOf(coefficient);
    const nearest = quantiser.levelBelow(quarters + (quantiser.step >> 1));
    const node = changetype<Node>(changetype<usize>(newest) + NODE_BYTES);
    let nodeValue = i32.MIN_VALUE;
    for (let level = nearest; level >= max(nearest - 1, 1); level--) {
      const gain = quantiser.gain(level, quarters);
      const entries = levelEntries(codes, level);
      const event = makeEvent(level, coefficient, place);
      let from = newest;
      do {
        const run = place - from.next;
        const value = from.value + gain - lambda * eventBits(entries, run);
        const valueAsLast = from.value + gain - lambda * eventBits(entries + TO_LAST, run);
        if (value > nodeValue) {
          nodeValue = value;
          node.event = event;
          node.previous = from;
        }
        if (valueAsLast > bestValue) {
          bestValue = valueAsLast;
          lastEvent = event;
          beforeLast = from;
        }
        from = from.rival;
      } while (from != none);
    }
    // Longer runs all but never cost less, so an earlier node of no greater value is out of the race.
    let rival = newest;
    while (rival != none && rival.value <= nodeValue) rival = rival.rival;
    node.value = nodeValue;
    node.next = place + 1;
    node.count = node.previous.count + 1;
    node.rival = rival;
    newest = node;
  }

  levels.value = bestValue;
  levels.count = 0;
  if (beforeLast == none) return;
  levels.count = beforeLast.count + 1;
  store<i32>(levels.end - 4, lastEvent);
  for (let node = beforeLast; node.count > 0; node = node.previous) {
    store<i32>(levels.events + 4 * (node.count - 1), node.event);
  }
}
