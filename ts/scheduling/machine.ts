import { readFileSync } from 'node:fs';
import os from 'node:os';

/** A container's share of the processors (cgroup v2, then v1), which Node 20 does not count. */
function cpuQuota(): number {
  for (const files of [['cpu.max'], ['cpu/cpu.cfs_quota_us', 'cpu/cpu.cfs_period_us']]) {
    try {
      const [quota, period] = files.flatMap((file) => readFileSync(`/sys/fs/cgroup/${file}`, 'utf8').split(' '));
      if (Number(quota) > 0) return Math.ceil(Number(quota) / Number(period));
    } catch {
      // Not this kind of container.
    }
  }
  return Infinity;
}

let coreCount: number | undefined;

export const cores = (): number => (coreCount ??= Math.min(os.availableParallelism(), cpuQuota()));

/** Bytes that the process could still take, within its container's limit. */
export function spareMemory(): number {
  const limit = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
  // Only Linux counts reclaimable caches as free.
  return Math.max(0, Math.min(limit - process.memoryUsage.rss(), process.platform === 'linux' ? os.freemem() : limit));
}
