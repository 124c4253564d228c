/** How many bytes may wait in one stream: enough for a message of the largest size behind another. */
export const sendBufferBytes = (bodyLimit) => Math.max(2 ** 20, 2 * bodyLimit);
