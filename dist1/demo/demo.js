/** Ends each answer with a line break, and shows errors but no progress. */
export const CURL = String.raw `curl -sS -w '\n'`;
