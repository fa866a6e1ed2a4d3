#!/usr/bin/env node
import './finish-install.js';

await import('../dist/cli/src/main.js');
