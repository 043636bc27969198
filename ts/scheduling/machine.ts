import { readFileSync } from 'node:fs';
import os from 'node:os';

/** Empty where the system has no such file. */
function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The folders of the process's control group and of all above it, since a limit on any of them binds. */
function groups(controller: string): string[] {
  const lines = read('/proc/self/cgroup').matchAll(/^\d+:([^:]*):(.*)$/gm);
  return [...lines].flatMap(([, controllers, path]) => {
    // Version 2 has one tree, which names no controller.
    if (controllers && !controllers.split(',').includes(controller)) return [];
    const parts = path.split('/').filter(Boolean);
    const root = controllers ? `/sys/fs/cgroup/${controller}` : '/sys/fs/cgroup';
    return Array.from({ length: parts.length + 1 }, (_, depth) => [root, ...parts.slice(0, depth)].join('/'));
  });
}

const least = (limits: number[]) => Math.min(...limits.filter((limit) => limit > 0));

/** A container's share of the processors, which Node 20 does not count. */
function cpuQuota(group: string): number {
  const text = read(`${group}/cpu.max`) || `${read(`${group}/cpu.cfs_quota_us`)} ${read(`${group}/cpu.cfs_period_us`)}`;
  const [quota, period] = text.split(' ');
  return Math.ceil(Number(quota) / Number(period));
}

const memoryQuota = (group: string) => Number(read(`${group}/memory.max`) || read(`${group}/memory.limit_in_bytes`));

let coreCount: number | undefined;
let memoryLimit: number | undefined;

export const cores = (): number => (coreCount ??= least([os.availableParallelism(), ...groups('cpu').map(cpuQuota)]));

/** Bytes that the process could still take, within its container's limit and within SCVC_MEMORY_MB. */
export function spareMemory(): number {
  memoryLimit ??= least([
    os.totalmem(),
    1e6 * Number(process.env.SCVC_MEMORY_MB),
    ...groups('memory').map(memoryQuota),
  ]);
  const limit = least([memoryLimit, process.constrainedMemory() ?? 0]);
  // Only Linux counts reclaimable caches as free.
  return Math.max(0, Math.min(limit - process.memoryUsage.rss(), process.platform === 'linux' ? os.freemem() : limit));
}

/** Under `ulimit -v`, V8 ends the whole process if it cannot reserve a new thread's heap. */
export const addressSpaceIsLimited = (): boolean => /^Max address space\s+\d/m.test(read('/proc/self/limits'));
