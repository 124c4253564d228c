/** A correctable call as an async iterable. Only the latest unread level is kept, and leaving the loop hangs up. */
export async function* levelsOf(start) {
    let unread;
    let settled = false;
    let wake;
    const call = start((level) => {
        unread = level;
        wake?.();
    });
    const onSettled = () => {
        settled = true;
        wake?.();
    };
    call.answer.then(onSettled, onSettled);
    try {
        while (unread || !settled) {
            const level = unread;
            unread = undefined;
            if (level)
                yield level;
            else {
                await new Promise((resolve) => {
                    wake = resolve;
                });
            }
        }
        yield await call.answer;
    }
    finally {
        call.hangUp();
    }
}
