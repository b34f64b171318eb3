// Prints CI's closing line from vitest's JSON report and the exit codes of the steps, and fails if anything did.
import { existsSync, readFileSync } from 'node:fs';

const [reportFile, testStatus, ...checkStatuses] = process.argv.slice(2);
const report = existsSync(reportFile) ? JSON.parse(readFileSync(reportFile, 'utf8')) : { testResults: [] };
const tests = report.testResults.flatMap((file) => file.assertionResults);
const count = (status) => tests.filter((test) => test.status === status).length;

const passed = count('passed');
const skipped = tests.length - passed - count('failed');
// A run can fail with no failing test: the build broke, a file did not load, or no test ran.
const failedTests = count('failed') || Number(testStatus !== '0' || passed === 0);
const failed = failedTests + checkStatuses.filter((status) => status !== '0').length;

console.log(`${passed} passed, ${failed} failed${skipped ? `, ${skipped} skipped` : ''}`);
process.exitCode = failed ? 1 : 0;
