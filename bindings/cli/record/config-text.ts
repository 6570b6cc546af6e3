// From the bytes of a configuration file to its values: JSON, with comments and trailing commas allowed.
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { ioError } from '../../node/io-error.js';
import { usageError } from '../program.js';

const MAX_BYTES = 1 << 20;

const PLAIN_PROBLEMS: Record<string, string | undefined> = {
  InvalidSymbol: 'this is not JSON; names and text go in straight double quotes',
  InvalidEscapeCharacter: 'a backslash must be doubled; in a path, / will do',
};

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? 'utf-16le' : first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes);
  const bad = text.search(/[\0\ufffd]/);
  if (bad >= 0) throw problemAt(text, bad, 'this is not UTF-8 or UTF-16 text; save the file as UTF-8');
  return text.replace(/^\ufeff+/, '');
}

function problemAt(text: string, offset: number, problem: string): Error {
  const lines = text.slice(0, offset).split(/\r*\n|\r/);
  return usageError(`line ${lines.length}, column ${lines[lines.length - 1].length + 1}: ${problem}`);
}

/** JSON would let the later one win in silence. */
function repeatedKey({ type, children = [] }: Node): Node | undefined {
  const keys = type === 'object' ? children.map((property) => property.children?.[0]) : [];
  const seen = new Set<unknown>();
  const repeated = keys.find((key) => seen.size === seen.add(key?.value).size);
  return repeated ?? children.map(repeatedKey).find(Boolean);
}

function parse(text: string): unknown {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (errors.length > 0 || !tree) {
    const code = printParseErrorCode(errors[0].error);
    const problem = PLAIN_PROBLEMS[code] ?? code.replace(/\B[A-Z]/g, ' $&').toLowerCase();
    throw text.trim() ? problemAt(text, errors[0].offset, problem) : usageError('it is empty');
  }
  const repeated = repeatedKey(tree);
  if (repeated) throw problemAt(text, repeated.offset, `${JSON.stringify(repeated.value)} is given twice`);
  return getNodeValue(tree);
}

export async function readConfigValues(path: string): Promise<unknown> {
  const bytes = await buffer(createReadStream(path, { end: MAX_BYTES })).catch((error: unknown) => {
    throw ioError('read it', error);
  });
  if (bytes.length > MAX_BYTES) throw usageError('a configuration may have 1 MiB');
  try {
    return parse(decode(bytes));
  } catch (error) {
    throw error instanceof RangeError ? usageError('it is nested too deeply') : error;
  }
}
