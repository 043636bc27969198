// What a process measures of itself.
const fs = require('node:fs');

function peakBytes() {
  // On Linux, maxRSS starts from the parent's size.
  const status = process.platform === 'linux' ? fs.readFileSync('/proc/self/status', 'utf8') : '';
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

/** Runs the work, and finds the longest time for which a 2 ms timer was kept waiting. */
async function timed(work) {
  const start = performance.now();
  let [last, stallMs] = [start, 0];
  const tick = () => {
    stallMs = Math.max(stallMs, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 2);
  try {
    const result = await work();
    tick();
    return { result, seconds: (last - start) / 1000, stallMs };
  } finally {
    clearInterval(timer);
  }
}

module.exports = { peakBytes, timed };
