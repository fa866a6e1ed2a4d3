import { runCistern } from './program.ts';

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

const exitCode = await runCistern(process.argv.slice(2));
if (exitCode !== 0) process.exitCode = exitCode;
