#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { addCompareCommand } from './compare.js';
import { addDecodeCommand } from './decode.js';
import { addDemoCommand } from './demo.js';
import { addEncodeCommand } from './encode.js';
import { addExtractCommand } from './extract.js';
import { addInfoCommand } from './info.js';
import { createProgram, runProgram } from './program.js';
import { addWorkerCommand } from './queue/flags.js';
import { addExportCommand, addRecordCommand } from './record/commands.js';
import { addTrackCommand } from './track.js';

// This file runs as dist/cli.js.
const manifestText = readFileSync(new URL('../package.json', import.meta.url), 'utf8');
const manifest = JSON.parse(manifestText) as { description: string; version: string };

const program = createProgram('fieldcodec').description(manifest.description).version(manifest.version);
addEncodeCommand(program);
addDecodeCommand(program);
addTrackCommand(program);
addExtractCommand(program);
addCompareCommand(program);
addInfoCommand(program);
addRecordCommand(program, {
  capture: new URL('capture-thread.js', import.meta.url),
  coder: new URL('coder-thread.js', import.meta.url),
});
addExportCommand(program);
addWorkerCommand(program);
addDemoCommand(program);
await runProgram(program);
