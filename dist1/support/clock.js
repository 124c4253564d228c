export const systemClock = {
    now: () => performance.now(),
    after(ms, run) {
        // Node keeps one list for each distinct delay, so whole milliseconds are much cheaper.
        const timer = setTimeout(run, Math.ceil(ms));
        return () => clearTimeout(timer);
    },
};
/** Runs `run` every `ms`, the first time after `ms`. */
export function every(clock, ms, run) {
    const tick = () => {
        stop = clock.after(ms, tick);
        run();
    };
    let stop = clock.after(ms, tick);
    return () => stop();
}
