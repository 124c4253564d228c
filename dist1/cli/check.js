import { loadFile } from "../sidecar/load.js";
import { plural } from "../support/text.js";
export async function check(file) {
    const { upstreams, routes } = (await loadFile(file)).settings;
    console.log(`${file} is valid: ${plural(Object.keys(upstreams).length, "upstream")}, ${plural(routes.length, "route")}`);
}
