// The files that a job has open. Its process may do many more jobs, unless this one fails.
import { closeSync, openSync } from 'node:fs';

const closers: (() => void)[] = [];

export const closeAfterJob = (close: () => void): void => void closers.push(close);

export function openForJob(path: string): number {
  const descriptor = openSync(path, 'r');
  closeAfterJob(() => closeSync(descriptor));
  return descriptor;
}

export function closeAll(): void {
  for (const close of closers.splice(0)) close();
}
