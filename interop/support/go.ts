import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";

const root = join(import.meta.dirname, "../..");

/** Builds a package of the Go module in `module` (a path from the project's root), and returns the program's path. */
export async function buildGo(module: string, goPackage: string, name: string): Promise<string> {
  const program = join(root, "build/bin", name);
  await promisify(execFile)("go", ["build", "-o", program, goPackage], { cwd: join(root, module) });
  return program;
}
