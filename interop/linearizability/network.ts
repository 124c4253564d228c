import { ask, launch } from "../../test/demo/processes.js";

export interface Toxic {
  type: "latency" | "reset_peer" | "timeout";
  /** `upstream` is toward the replica. */
  stream: "upstream" | "downstream";
  attributes: object;
}

/** Starts toxiproxy, until the test ends. */
export async function startNetwork(program: string) {
  const api = (await launch(program, []).printed(/.*\n/)).trim();
  async function command(method: string, path: string, body?: object) {
    const answer = await ask(api, method, path, JSON.stringify(body));
    if (answer.status >= 300) throw new Error(`toxiproxy refused ${method} ${path}: ${answer.text}`);
    return answer;
  }
  /** One sidecar's way to one replica. */
  return async function link(name: string, upstream: string) {
    const { listen } = (await command("POST", "/proxies", { name, listen: "127.0.0.1:0", upstream })).json();
    let faulty = false;
    return {
      address: listen as string,
      /** Replaces the link's fault. */
      async suffer(toxic: Toxic | undefined) {
        if (faulty) await command("DELETE", `/proxies/${name}/toxics/fault`);
        if (toxic) await command("POST", `/proxies/${name}/toxics`, { name: "fault", ...toxic });
        faulty = toxic !== undefined;
      },
    };
  };
}
