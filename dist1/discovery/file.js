import { statSync } from "node:fs";
import { causeOf, codeOf } from "../support/causes.js";
import { readBounded, watchFiles } from "../support/files.js";
import { LARGEST_LIST } from "./download.js";
/** The nodes that a file lists, read again whenever it changes. */
export function fileSource({ path, parse, clock }) {
    return (events) => {
        const read = (atStart) => {
            let nodes;
            try {
                // Opening a pipe would block the whole process.
                if (!statSync(path).isFile())
                    throw new Error("it is not a regular file");
                nodes = parse(readBounded(path, LARGEST_LIST));
            }
            catch (error) {
                if (atStart && codeOf(error) === "ENOENT")
                    events.onNodes([]);
                events.onError(`${path}: ${causeOf(error)}`);
                return;
            }
            events.onNodes(nodes);
        };
        const stop = watchFiles([path], clock, () => read(false));
        read(true);
        return stop;
    };
}
