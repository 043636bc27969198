// The paper's ADMM, from η = υ = 0.

const soft = (norm, threshold) => (norm > threshold ? 1 - threshold / norm : 0);

/** Each prox is η = tδ. These give t from ‖δ‖. */
const SHRINKAGE = {
  lasso: (norm, lambda, gamma, theta) => soft(norm, lambda / theta),
  mcp: (norm, lambda, gamma, theta) =>
    norm > gamma * lambda ? 1 : soft(norm, lambda / theta) / (1 - 1 / (gamma * theta)),
  scad(norm, lambda, gamma, theta) {
    if (norm <= lambda + lambda / theta) return soft(norm, lambda / theta);
    if (norm > gamma * lambda) return 1;
    const curvature = 1 / ((gamma - 1) * theta);
    return soft(norm, gamma * lambda * curvature) / (1 - curvature);
  },
};

/** Returns a (n × d) and, for each node and term, whether η is zero on the edge to its parent. */
function admm(problem, solve, { penalty, gamma, lambda, iterations }) {
  const { n, d, width, theta, parents, z, y } = problem;
  const terms = lambda.length;
  const shrinkage = SHRINKAGE[penalty];
  const fromData = z.map((value, at) => (value * y[Math.floor(at / d)]) / n);
  const dual = new Float64Array(n * d); // υ/θ
  const fused = new Uint8Array(n * terms);

  /** Updates η and υ from a, and builds the next ζ = Zᵀy/n + Dᵀ(θη − υ). */
  const updateEdges = (a, zeta) => {
    zeta.set(fromData);
    for (let i = 1; i < n; i++) {
      const toParent = (parents[i] - i) * d;
      for (let k = 0; k < terms; k++) {
        const start = i * d + k * width;
        const end = start + width;
        let squares = 0;
        for (let at = start; at < end; at++) {
          const delta = (dual[at] += a[at] - a[at + toParent]);
          squares += delta * delta;
        }
        const t = shrinkage(Math.sqrt(squares), lambda[k], gamma, theta);
        fused[i * terms + k] = t === 0 ? 1 : 0;
        // υ/θ becomes δ − η = (1 − t)δ, so θη − υ = θ(2t − 1)δ.
        const push = theta * (2 * t - 1);
        for (let at = start; at < end; at++) {
          const delta = dual[at];
          dual[at] = (1 - t) * delta;
          zeta[at] += push * delta;
          zeta[at + toParent] -= push * delta;
        }
      }
    }
  };

  let a = new Float64Array(n * d);
  let zeta = fromData.slice();
  for (let iteration = 0; iteration < iterations; iteration++) {
    const spare = a;
    a = zeta;
    zeta = spare;
    solve(a);
    updateEdges(a, zeta);
  }
  return { a, fused };
}

module.exports = { admm };
