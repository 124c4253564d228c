import { Members } from "../cluster/configuration.js";
import { parseAddress, placeOf } from "../support/address.js";
/** Turns lists of nodes into an upstream's nodes. One that has not changed stays the same object. */
export class Roster {
    #upstream;
    #settings;
    #open;
    #host;
    #leases = new Map();
    constructor(upstream, settings, open, host) {
        this.#upstream = upstream;
        this.#settings = settings;
        this.#open = open;
        this.#host = host;
    }
    /** Takes the list in node order. If an address is bad it throws, and nothing has changed. */
    set(specs) {
        const settings = this.#settings;
        const members = new Members();
        const entries = specs
            .map((spec) => ({ spec, address: parseAddress(spec.address, settings.tls !== undefined) }))
            .filter(({ spec, address }) => members.admit({ id: spec.id, place: placeOf(address) }));
        const before = this.#leases;
        this.#leases = new Map();
        for (const { spec, address } of entries) {
            const { id, weight, zone, labels, metadata, serverName } = spec;
            const facts = { id, address: spec.address, weight, zone, labels, metadata, serverName };
            const key = JSON.stringify(facts);
            let lease = before.get(key);
            if (!lease) {
                const { value: link, release } = this.#host.links.acquire(spec, address, settings, this.#open);
                const value = {
                    ...facts,
                    link,
                    inherited: settings.metadata,
                    place: placeOf(address),
                    hasBasePath: address.basePath !== "",
                };
                lease = { value, release };
            }
            before.delete(key);
            this.#leases.set(key, lease);
        }
        this.#upstream.setNodes([...this.#leases.values()].map(({ value }) => value));
        for (const { release } of before.values())
            release();
    }
    close() {
        for (const { release } of this.#leases.values())
            release();
        this.#leases.clear();
    }
}
