// Tests load the compiled package untransformed, exactly as a user's jest would.
module.exports = {
  roots: ['test'],
  testMatch: ['**/*.test.js'],
  transform: {},
  // In jest's sandbox each use of a global is a slow look-up, unless it is handed to the modules.
  sandboxInjectedGlobals: ['Math', 'Number', 'Infinity', 'Array', 'Float64Array', 'Int32Array'],
  testTimeout: 180_000,
  maxWorkers: '100%',
  reporters: ['<rootDir>/test/support/skipped-reporter.js', 'default'],
};
