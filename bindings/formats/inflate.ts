/**
 * Inflates zlib data piece by piece, and stops once `limit` bytes are passed, so that a small file cannot fill memory.
 * Returns how many bytes came.
 */
export async function inflate(
  pieces: Uint8Array[],
  limit: number,
  take?: (bytes: Uint8Array, offset: number) => void,
): Promise<number> {
  const { readable, writable } = new DecompressionStream('deflate');
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  // A failure shows on the reading side too.
  Promise.all([...pieces.map((piece) => writer.write(piece as BufferSource)), writer.close()]).catch(() => undefined);
  let length = 0;
  while (length <= limit) {
    const { value } = await reader.read();
    if (!value) return length;
    take?.(value.subarray(0, limit - length), length);
    length += value.length;
  }
  await reader.cancel();
  return length;
}
