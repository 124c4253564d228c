import { createRequire } from "node:module";
/**
 * Loads a dependency at once. The ones that every start needs come this way too: importing CommonJS from an ES module
 * makes Node scan it for exports first, which for them costs about 4 MB and a fifth of the start-up time.
 */
export const requireDependency = createRequire(import.meta.url);
