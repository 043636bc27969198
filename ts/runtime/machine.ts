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

const numberAfter = (label: string, text: string) => Number(new RegExp(`^${label}\\s+(\\d+)`, 'm').exec(text)?.[1]);

const memoryQuota = (group: string) => Number(read(`${group}/memory.max`) || read(`${group}/memory.limit_in_bytes`));

/** By all of the group's processes, without the caches that the system would drop. It cannot drop a tmpfs's files. */
function memoryTaken(group: string): number {
  const stat = read(`${group}/memory.stat`);
  // Version 1 counts the groups below only in its totals.
  const labels = stat.includes('total_rss') ? ['total_rss', 'total_shmem'] : ['anon', 'shmem'];
  return labels.reduce((sum, label) => sum + (numberAfter(label, stat) || 0), 0);
}

let coreCount: number | undefined;
let limitedGroups: string[] | undefined;
let addressSpace: number | undefined;

export const cores = (): number => (coreCount ??= least([os.availableParallelism(), ...groups('cpu').map(cpuQuota)]));

const addressLimit = () => (addressSpace ??= least([numberAfter('Max address space', read('/proc/self/limits'))]));

/** Under `ulimit -v`, V8 ends the whole process if it cannot reserve a new thread's heap. */
export const addressSpaceIsLimited = (): boolean => addressLimit() < Infinity;

/** Bytes that the process could still take: within the machine, its control groups, `ulimit -v` and SCVC_MEMORY_MB. */
export function spareMemory(): number {
  limitedGroups ??= groups('memory').filter((group) => least([memoryQuota(group)]) < os.totalmem());
  const own = process.memoryUsage.rss();
  const spares = [
    least([os.totalmem(), process.constrainedMemory(), 1e6 * Number(process.env.SCVC_MEMORY_MB)]) - own,
    ...limitedGroups.map((group) => least([memoryQuota(group)]) - Math.max(own, memoryTaken(group))),
  ];
  // Only Linux counts reclaimable caches as free.
  if (process.platform === 'linux') spares.push(os.freemem());
  if (addressSpaceIsLimited()) spares.push(addressLimit() - 1024 * numberAfter('VmSize:', read('/proc/self/status')));
  return Math.max(0, Math.min(...spares));
}
