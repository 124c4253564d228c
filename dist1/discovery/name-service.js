import { readFileSync } from "node:fs";
import { isIP } from "node:net";
export const SYSTEM_NAMES = { resolvConf: "/etc/resolv.conf", hosts: "/etc/hosts", env: process.env };
const wordsOf = (line) => line.replace(/[#;].*/, "").match(/\S+/g) ?? [];
/** A file that cannot be read holds no settings, as for the C library. */
function linesOf(path) {
    try {
        return readFileSync(path, "utf8").toLowerCase().split("\n").map(wordsOf);
    }
    catch {
        return [];
    }
}
export const withoutRoot = (name) => name.replace(/\.$/, "");
/** The full names that `name` may stand for, in the order of resolv.conf(5). */
export function searchNames(name, { resolvConf, env }) {
    if (name.endsWith("."))
        return [withoutRoot(name)];
    const lines = linesOf(resolvConf);
    const listed = lines.findLast(([key]) => key === "search" || key === "domain")?.slice(1) ?? [];
    const domains = (env.LOCALDOMAIN === undefined ? listed : wordsOf(env.LOCALDOMAIN)).map(withoutRoot);
    const options = [...lines.filter(([key]) => key === "options").flat(), ...wordsOf(env.RES_OPTIONS ?? "")];
    const ndots = Number(options.findLast((option) => /^ndots:\d+$/.test(option))?.split(":")[1] ?? 1);
    const searched = domains.filter((domain) => domain !== "").map((domain) => `${name}.${domain}`);
    return name.split(".").length > ndots ? [name, ...searched] : [...searched, name];
}
/** The addresses that the hosts file gives a name. */
export function hostsAddresses(name, { hosts }) {
    const wanted = withoutRoot(name).toLowerCase();
    return linesOf(hosts).flatMap(([address = "", ...names]) => (isIP(address) && names.includes(wanted) ? address : []));
}
