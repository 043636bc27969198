/** Names the skipped tests, which jest only counts. */
module.exports = class SkippedReporter {
  onRunComplete(_, { testResults }) {
    for (const { status, fullName } of testResults.flatMap((file) => file.testResults)) {
      if (status === 'pending') console.error(`Skipped: ${fullName}`);
    }
  }
};
