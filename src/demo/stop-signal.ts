/** Resolves when this process is asked to stop. */
export const stopSignal = (): Promise<undefined> =>
  new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => resolve(undefined));
  });
