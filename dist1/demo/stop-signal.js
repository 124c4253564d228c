/** Resolves when this process is asked to stop. */
export const stopSignal = () => new Promise((resolve) => {
    for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"])
        process.on(signal, () => resolve(undefined));
});
