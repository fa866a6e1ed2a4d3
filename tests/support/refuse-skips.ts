import type { Reporter, TestModule } from 'vitest/node';

/** A reporter that fails the run if a test was skipped. It is for machines that have all that the tests need. */
export default class RefuseSkips implements Reporter {
  onTestRunEnd(files: readonly TestModule[]): void {
    for (const file of files) {
      // A failed hook skips the tests after it, and has been reported.
      if (!file.ok()) continue;
      for (const test of file.children.allTests('skipped')) {
        console.error(
          `Skipped, though every test must run here: ${file.relativeModuleId} > ${test.fullName}`,
        );
        process.exitCode = 1;
      }
    }
  }
}
