// Tests load the compiled package untransformed, exactly as a user's jest would.
module.exports = {
  roots: ['test'],
  testMatch: ['**/*.test.js'],
  transform: {},
  testTimeout: 120_000,
  reporters: ['<rootDir>/test/support/skipped-reporter.js', 'default'],
};
