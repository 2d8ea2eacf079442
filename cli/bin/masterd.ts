#!/usr/bin/env node
import { main } from '../program.js';

await main(['masterd', ...process.argv.slice(2)]);
