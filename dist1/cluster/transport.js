export const NO_ROOM = { error: "no room for the reply within limits.buffered", sent: true, fault: false };
export const NOTHING_TO_CANCEL = { cancel() { } };
