// One piece of the tree between separators. On it Π = A + ZᵀZ/n, where A acts on each column separately, and
// Π⁻¹ = A⁻¹ − A⁻¹Zᵀ K⁻¹ Z A⁻¹ with K = nI + Z A⁻¹ Zᵀ, which has one row a node.
const { invert, multiply, packedIndex, triangle } = require('./packed');

class Piece {
  /**
   * `nodes` lists the piece, parents first. Each of its one or two `contacts` is an edge { separator, node }.
   * `scratch` has at least nodes × d entries, and is shared between pieces.
   */
  constructor(problem, nodes, contacts, scratch) {
    const { n, d, z, theta, parents, degrees, runStarts, runRidges } = problem;
    const m = nodes.length;
    const runs = runRidges.length;
    this.problem = problem;
    this.nodes = Int32Array.from(nodes);
    this.parents = this.nodes.map((node) => nodes.indexOf(parents[node]));
    this.scratch = scratch;
    this.pivots = new Float64Array(m * runs);
    this.kernel = new Float64Array(triangle(m));
    this.projection = new Float64Array(m);
    this.weights = new Float64Array(m);
    // `reach` is the contact node's column of A⁻¹, a value for each node and run.
    this.contacts = contacts.map(({ separator, node }) => ({
      separator,
      position: nodes.indexOf(node),
      reach: new Float64Array(m * runs),
    }));

    const inverse = new Float64Array(triangle(m));
    for (let r = 0; r < runs; r++) {
      const diagonal = Float64Array.from(nodes, (node) => theta * degrees[node] + runRidges[r]);
      for (let i = m - 1; i > 0; i--) diagonal[this.parents[i]] -= (theta * theta) / diagonal[i];
      for (let i = 0; i < m; i++) {
        this.pivots[i * runs + r] = 1 / diagonal[i];
        // Row i of this run's A⁻¹ is its parent's row times θ/pivot.
        for (let j = 0, row = triangle(i); j <= i; j++) {
          const inherited = i > 0 ? theta * inverse[packedIndex(this.parents[i], j)] : 0;
          inverse[row + j] = (inherited + (i === j ? 1 : 0)) / diagonal[i];
          let dot = 0;
          for (let c = runStarts[r]; c < runStarts[r + 1]; c++) dot += z[nodes[i] * d + c] * z[nodes[j] * d + c];
          this.kernel[row + j] += inverse[row + j] * dot;
        }
      }
      for (const { position, reach } of this.contacts) {
        for (let i = 0; i < m; i++) reach[i * runs + r] = inverse[packedIndex(i, position)];
      }
    }
    for (let i = 0; i < m; i++) this.kernel[packedIndex(i, i)] += n;
    invert(this.kernel, m);
    this.places = this.nodes.map((node) => node * d);
    this.scratchPlaces = this.nodes.map((_, i) => i * d);
  }

  /** The d × d block of the piece's Π⁻¹ between two contacts, by rows. */
  inverseBlock(first, second) {
    const { d, z, runStarts, runRidges } = this.problem;
    const { nodes, projection, weights } = this;
    const runs = runRidges.length;
    const block = new Float64Array(d * d);
    for (let r = 0; r < runs; r++) {
      for (let c = runStarts[r]; c < runStarts[r + 1]; c++) {
        for (let i = 0; i < nodes.length; i++) projection[i] = first.reach[i * runs + r] * z[nodes[i] * d + c];
        multiply(this.kernel, nodes.length, projection, weights);
        block[c * d + c] = first.reach[second.position * runs + r];
        this.#subtractCorrection(second, 1, block, c * d);
      }
    }
    return block;
  }

  /** Replaces the piece's ζ with A⁻¹ζ, and adds θ Π⁻¹ζ at each contact to its separator's ζ. */
  eliminate(values) {
    const { d, theta } = this.problem;
    this.#solveColumns(values, this.places);
    this.#findWeights(values);
    for (const contact of this.contacts) {
      const from = this.places[contact.position];
      const to = contact.separator * d;
      for (let c = 0; c < d; c++) values[to + c] += theta * values[from + c];
      this.#subtractCorrection(contact, theta, values, to);
    }
  }

  /** Once the separators hold their a, finds the piece's. */
  substitute(values) {
    const { d, z, theta, runStarts, runRidges } = this.problem;
    const { places, scratch, weights } = this;
    const runs = runRidges.length;
    for (const { separator, reach } of this.contacts) {
      for (let i = 0; i < places.length; i++) {
        for (let r = 0, to = places[i], from = separator * d; r < runs; r++) {
          const scale = theta * reach[i * runs + r];
          for (let c = runStarts[r], end = runStarts[r + 1]; c < end; c++) values[to + c] += scale * values[from + c];
        }
      }
    }
    this.#findWeights(values);
    for (let i = 0; i < places.length; i++) {
      for (let c = 0, to = i * d, from = places[i], w = weights[i]; c < d; c++) scratch[to + c] = w * z[from + c];
    }
    this.#solveColumns(scratch, this.scratchPlaces);
    for (let i = 0; i < places.length; i++) {
      for (let c = 0, to = places[i], from = i * d; c < d; c++) values[to + c] -= scratch[from + c];
    }
  }

  /** values ← A⁻¹ values, by one sweep up and one down. Node i's values start at places[i]. */
  #solveColumns(values, places) {
    const { theta, runStarts, runRidges } = this.problem;
    const { parents, pivots } = this;
    const runs = runRidges.length;
    for (let i = places.length - 1; i > 0; i--) {
      for (let r = 0, own = places[i], above = places[parents[i]]; r < runs; r++) {
        const scale = theta * pivots[i * runs + r];
        for (let c = runStarts[r], end = runStarts[r + 1]; c < end; c++) values[above + c] += scale * values[own + c];
      }
    }
    for (let i = 0; i < places.length; i++) {
      const own = places[i];
      const above = i > 0 ? places[parents[i]] : own;
      const pull = i > 0 ? theta : 0;
      for (let r = 0; r < runs; r++) {
        const pivot = pivots[i * runs + r];
        for (let c = runStarts[r], end = runStarts[r + 1]; c < end; c++) {
          values[own + c] = pivot * (values[own + c] + pull * values[above + c]);
        }
      }
    }
  }

  /** weights = K⁻¹ Z values. */
  #findWeights(values) {
    const { d, z } = this.problem;
    const { places, projection } = this;
    for (let i = 0; i < places.length; i++) {
      let dot = 0;
      for (let at = places[i], end = at + d; at < end; at++) dot += z[at] * values[at];
      projection[i] = dot;
    }
    multiply(this.kernel, places.length, projection, this.weights);
  }

  /** Subtracts factor × (A⁻¹Zᵀ weights at the contact) from the d entries of `target` that start at `to`. */
  #subtractCorrection({ reach }, factor, target, to) {
    const { z, runStarts, runRidges } = this.problem;
    const { places, weights } = this;
    const runs = runRidges.length;
    for (let i = 0; i < places.length; i++) {
      for (let r = 0, from = places[i]; r < runs; r++) {
        const scale = factor * weights[i] * reach[i * runs + r];
        for (let c = runStarts[r], end = runStarts[r + 1]; c < end; c++) target[to + c] -= scale * z[from + c];
      }
    }
  }
}

module.exports = { Piece };
