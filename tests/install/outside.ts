import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { expect } from 'vitest';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { run } from '../support/cli.ts';

/** A place outside this checkout, with a fresh clone of it and a shell that knows nothing of the test run. */
export async function outsideWorld() {
  const root = mkdtempSync(join(tmpdir(), 'cistern-install-'));
  const folder = (name) => {
    mkdirSync(join(root, name), { recursive: true });
    return join(root, name);
  };
  const clone = folder('cistern');

  // Azle's install script starts by calling dfx.
  const dfxMark = join(root, 'dfx-was-called');
  writeFileSync(join(folder('bin'), 'dfx'), `#!/bin/sh\ntouch "${dfxMark}"\necho "${root}"\n`, {
    mode: 0o755,
  });
  const path = process.env.PATH.split(delimiter).filter((entry) => !entry.endsWith('node_modules/.bin'));
  const inherited = /^(VITEST|npm_(package|lifecycle|command|config_(ignore_scripts|local_prefix|loglevel)))/;
  const env = {
    ...Object.fromEntries(
      Object.keys(process.env)
        .filter((name) => inherited.test(name))
        .map((name) => [name, undefined]),
    ),
    PATH: [folder('bin'), ...path].join(delimiter),
    CISTERN: clone,
    NO_COLOR: '1',
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    ICP_HOME: folder('icp-home'),
    DO_NOT_TRACK: '1',
  };
  const shell = async (cwd, script) => {
    const { code, stdout, stderr } = await run('bash', ['-euc', script], { cwd, env });
    expect(code, `${script}\n${stdout}\n${stderr}`).toBe(0);
    return stdout;
  };

  const files = (await shell(PACKAGE_ROOT, 'git ls-files -z --cached --others --exclude-standard')).split(
    '\0',
  );
  for (const file of files.filter((name) => name && existsSync(join(PACKAGE_ROOT, name)))) {
    cpSync(join(PACKAGE_ROOT, file), join(clone, file));
  }
  await shell(
    clone,
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -qm Snapshot',
  );
  return {
    clone,
    folder,
    shell,
    dfxWasCalled: () => existsSync(dfxMark),
    remove: () => rmSync(root, { recursive: true }),
  };
}
