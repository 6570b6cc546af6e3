// The checked build, for the fuzzer. WebAssembly traps only past the end of its memory; here every load and store also
// looks up a shadow byte, so that leaving a constant table or a buffer traps too.
//
//   0          STATIC                SHIFT + 2 STATIC
//   │ tables   │ shadow              │ arena …
//
// The shadow of a table's byte lies STATIC above it, and that of an arena byte SHIFT below it. So the first SHIFT bytes
// of the arena are checked, which is all that a small picture uses. Instances may not share a memory.

const STATIC = 256 << 10;
const SHIFT = 16 << 20;
const SHADOW_BYTES = SHIFT + 2 * STATIC;
const TABLE_FENCE_BYTES = 256;
const PAGE_BYTES = 65536;

/** An instruction as Binaryen prints it: `(v128.load8_lane offset=4 align=1 3`. */
const ACCESS = /\((\w+\.(?:load|store)\w*)( offset=\d+)?(?: align=\d+)?( \d+)?$/gm;
const SHADOW_TESTS: Record<number, string> = {
  1: '(i32.load8_u SHADOW)',
  2: '(i32.load16_u SHADOW)',
  4: '(i32.load SHADOW)',
  8: '(i64.ne (i64.load SHADOW) (i64.const 0))',
  16: '(v128.any_true (v128.load SHADOW))',
};

/** Whether any of `bytes` bytes at `$at` may not be touched. */
function isForbidden(bytes: number): string {
  const test = (distance: number): string =>
    SHADOW_TESTS[bytes].replace('SHADOW', `(i32.add (local.get $at) (i32.const ${distance}))`);
  return `(if (result i32) (i32.lt_u (local.get $at) (i32.const ${SHADOW_BYTES}))
    (then (if (result i32) (i32.lt_u (local.get $at) (i32.const ${STATIC})) (then ${test(STATIC)}) (else (i32.const 1))))
    (else (if (result i32) (i32.lt_u (local.get $at) (i32.const ${2 * SHIFT})) (then ${test(-SHIFT)}) (else (i32.const 0)))))`;
}

/** A function that stands in for one instruction. */
function checkedAccess(name: string, operation: string, offset = ' offset=0', lane = ''): string {
  const [type] = operation.split('.');
  const [, bits = type.slice(1), lanes = 1] = /(?:load|store)(\d+)(?:x(\d+))?/.exec(operation) ?? [];
  const isStore = operation.includes('store');
  // Kernels load whole vectors and drop the lanes past the end, so only the first byte of one must be allowed.
  const bytes = operation === 'v128.load' ? 1 : (Number(bits) * Number(lanes)) / 8;
  const hasValue = isStore || lane !== '';
  return `(func ${name} (param $base i32) ${hasValue ? `(param $value ${type})` : ''} ${isStore ? '' : `(result ${type})`}
    (local $at i32)
    (local.set $at (i32.add (local.get $base) (i32.const ${offset.split('=')[1]})))
    (if ${isForbidden(bytes)} (then (unreachable)))
    (${operation}${offset}${lane} (local.get $base) ${hasValue ? '(local.get $value)' : ''}))`;
}

/** One fill may clear several buffers, fences and all, so only its ends are checked. It may end where a buffer starts. */
const BULK_FUNCTIONS = `
  (func $isForbidden (param $at i32) (result i32) ${isForbidden(1)})
  (func $checkEnds (param $start i32) (param $length i32) (local $end i32)
    (if (i32.eqz (local.get $length)) (then (return)))
    (local.set $end (i32.add (local.get $start) (local.get $length)))
    (if (i32.or (call $isForbidden (local.get $start))
          (i32.and (call $isForbidden (i32.sub (local.get $end) (i32.const 1))) (call $isForbidden (local.get $end))))
      (then (unreachable))))
  (func $checked:memory.fill (param $to i32) (param $value i32) (param $length i32)
    (call $checkEnds (local.get $to) (local.get $length))
    (memory.fill (local.get $to) (local.get $value) (local.get $length)))
  (func $checked:memory.copy (param $to i32) (param $from i32) (param $length i32)
    (call $checkEnds (local.get $to) (local.get $length))
    (call $checkEnds (local.get $from) (local.get $length))
    (memory.copy (local.get $to) (local.get $from) (local.get $length)))`;

/** What assembly/common/arena.ts declares. */
const ARENA_FUNCTIONS = `
  (global $shadowEnd (mut i32) (i32.const ${2 * STATIC}))
  (func $shadowBytes (result i32) (i32.const ${SHADOW_BYTES}))
  (func $forbid (param $start i32) (param $length i32) (local $end i32)
    (if (i32.ge_u (i32.sub (local.get $start) (i32.const ${SHADOW_BYTES})) (i32.const ${SHIFT - 2 * STATIC})) (then (return)))
    (local.set $start (i32.sub (local.get $start) (i32.const ${SHIFT})))
    (local.set $end (i32.add (local.get $start) (local.get $length)))
    (memory.fill (local.get $start) (i32.const 1) (local.get $length))
    (if (i32.gt_u (local.get $end) (global.get $shadowEnd)) (then (global.set $shadowEnd (local.get $end)))))
  (func $allowArena
    (memory.fill (i32.const ${2 * STATIC}) (i32.const 0) (i32.sub (global.get $shadowEnd) (i32.const ${2 * STATIC})))
    (global.set $shadowEnd (i32.const ${2 * STATIC})))`;

type Span = [start: number, length: number];

/** Makes room for the shadow, forbids all below the arena but the tables, and goes on to the module's own start. */
function startFunction(tables: Span[], ownStart: string | undefined): string {
  const fill = ([start, length]: Span, value: number): string =>
    `(memory.fill (i32.const ${STATIC + start}) (i32.const ${value}) (i32.const ${length}))`;
  return `(start $startChecks)
    (func $startChecks (drop (memory.grow (i32.const ${SHADOW_BYTES / PAGE_BYTES})))
      ${fill([0, STATIC], 1)} ${tables.map((table) => fill(table, 0)).join(' ')} ${ownStart ? `(call ${ownStart})` : ''})`;
}

/** Runs the compiler so that it leaves a gap before each constant table, and returns where the tables are. */
export async function withFencedTables(compile: () => Promise<void>): Promise<Span[]> {
  const { prototype } = (await import('assemblyscript')).Compiler;
  const { addAlignedMemorySegment } = prototype;
  const tables: Span[] = [];
  prototype.addAlignedMemorySegment = function (buffer, alignment) {
    addAlignedMemorySegment.call(this, new Uint8Array(TABLE_FENCE_BYTES));
    const segment = addAlignedMemorySegment.call(this, buffer, alignment);
    tables.push([i64_low(segment.offset), buffer.length]);
    return segment;
  };
  await compile().finally(() => (prototype.addAlignedMemorySegment = addAlignedMemorySegment));
  return tables;
}

/** Takes a module that was compiled with assertions and names. */
export async function withChecks(binary: Uint8Array, tables: Span[]): Promise<Uint8Array> {
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const plain = binaryen.readBinaryWithFeatures(binary, binaryen.Features.All);
  const functions = new Map<string, string>();
  let arenaFunctions = ARENA_FUNCTIONS;
  let ownStart: string | undefined;
  const text = plain
    .emitText()
    .replace(/^ \(import "arena" "(\w+)" \(func (\S+).*$/gm, (_, name: string, label: string) => {
      arenaFunctions = arenaFunctions.replace(`$${name}`, () => label);
      return '';
    })
    .replace(/^ \(start (.*)\)$/m, (_, name: string) => ((ownStart = name), ''))
    .replace(/\((memory\.(?:fill|copy))$/gm, '(call $$checked:$1')
    .replace(ACCESS, (_, operation: string, offset?: string, lane?: string) => {
      const name = `$checked:${operation}${offset ?? ''}${lane ?? ''}`.replaceAll(' ', ':');
      if (!functions.has(name)) functions.set(name, checkedAccess(name, operation, offset, lane));
      return `(call ${name}`;
    });
  plain.dispose();
  if (/^ +\(\w+\.(load|store)/m.test(text)) throw new Error('an access to memory was left unchecked');

  const additions = [...functions.values(), BULK_FUNCTIONS, arenaFunctions, startFunction(tables, ownStart)];
  const checked = binaryen.parseText(text.replace(/\)\s*$/, () => `${additions.join('\n')})`));
  binaryen.setDebugInfo(true);
  const result = checked.emitBinary();
  checked.dispose();
  return result;
}
