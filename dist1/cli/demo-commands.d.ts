import type { Command } from "commander";
export declare function addDemoCommands(program: Command): void;
