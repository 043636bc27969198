// d3-delaunay is ESM-only, so scripts/build-js.js compiles it into this file.
export { Delaunay } from 'd3-delaunay';
