import { statSync } from "node:fs";
import { resolve } from "node:path";
import { readPems } from "../../support/certificates.js";
import { readSecret } from "../../support/secret-file.js";
import { suggest } from "../../support/text.js";
import { name, text } from "./scalars.js";
import { piped } from "./shapes.js";
export const contextIn = (folder) => ({ folder, upstreams: [], policies: [], interceptors: [] });
export const filePath = ({ folder }) => piped(text, (path) => resolve(folder, path));
export const existingFile = (context) => piped(filePath(context), (path) => {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile())
        throw new Error(`there is no file ${path}`);
    return path;
});
export const secretFile = (context) => piped(filePath(context), (path) => {
    readSecret(path);
    return path;
});
export const reference = (noun, known) => piped(name, (given) => {
    if (!known.includes(given))
        throw new Error(`unknown ${noun} "${given}"; ${suggest(given, known)}`);
    return given;
});
export function checkTls(files) {
    if ((files.cert === undefined) !== (files.key === undefined))
        throw new Error("cert and key go together; give both");
    readPems(files);
    return files;
}
