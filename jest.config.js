// Tests load the compiled package untransformed, exactly as a user's jest would.
module.exports = {
  roots: ['test'],
  testMatch: ['**/*.test.js'],
  transform: {},
  testTimeout: 180_000,
  maxWorkers: '100%',
  reporters: ['<rootDir>/test/support/skipped-reporter.js', 'default'],
};
