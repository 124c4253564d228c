/** What `--json` prints. Addresses are `host:port`. */
export interface Summary {
  readonly http: string;
  readonly admin: string;
  readonly replicas: readonly { readonly id: string; readonly pid: number; readonly http: string }[];
}

/** A demo that is ready for calls. */
export interface Demo {
  readonly summary: Summary;
  /** What is running, and commands to paste. */
  readonly tour: string;
}
