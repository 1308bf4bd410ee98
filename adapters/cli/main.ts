#!/usr/bin/env node
import { command } from './command.js';

process.exitCode = await command(process.argv.slice(2));
// A store of the administrator's own may have left a timer or a socket open.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
