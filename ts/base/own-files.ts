// Workers, libraries and data that are loaded on use, and that a bundler or a deployment may have left behind.
import { existsSync } from 'node:fs';
import { ScvcError } from './errors';

export const loadFailure = (part: string, cause?: unknown): ScvcError =>
  new ScvcError(
    'LOAD_FAILED',
    `A part of scvc could not be loaded (${part}). If you use a bundler, mark scvc as external. ` +
      'Otherwise, install scvc again.',
    { cause },
  );

export const isMissingModule = (error: unknown): boolean =>
  /^(ERR_)?MODULE_NOT_FOUND$/.test(String((error as NodeJS.ErrnoException | undefined)?.code));

/** Comes before any use of `__dirname`, which in a bundle leads to the user's files, or is not defined. */
export function refuseBundle(): void {
  if (typeof __filename !== 'string' || !__filename.endsWith('own-files.js')) throw loadFailure('it was bundled');
}

/** Spell the path out as `join(__dirname, ...)`, which is what tracers such as @vercel/nft follow. */
export function ownFile(path: string): string {
  if (!existsSync(path)) throw loadFailure(`${path} is missing`);
  return path;
}
