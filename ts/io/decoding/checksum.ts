import { gzipSync } from 'node:zlib';

/** CRC-32, from the trailer of a gzip stream: `zlib.crc32` came only with Node.js 20.15. */
export function crc32(bytes: Uint8Array): number {
  const stream = gzipSync(bytes, { level: 0, chunkSize: Math.min(bytes.length + 1024, 1 << 20) });
  return stream.readUInt32LE(stream.length - 8);
}
