// The fan-out that a team writes by hand. Usage: fetch.js PORT NODE...
import Fastify from "fastify";

interface Reply {
  readonly type: string;
  readonly body: string;
}

const [port, ...nodes] = process.argv.slice(2);
const needed = Math.floor(nodes.length / 2) + 1;

async function ask(node: string, path: string): Promise<Reply> {
  const response = await fetch(`http://${node}${path}`);
  const body = await response.text();
  if (!response.ok) throw new Error(`${node} answered ${response.status}`);
  return { type: response.headers.get("content-type") ?? "text/plain", body };
}

function majority(path: string): Promise<Reply> {
  return new Promise((resolve, reject) => {
    let ok = 0;
    let failed = 0;
    for (const node of nodes) {
      ask(node, path).then(
        (reply) => ++ok === needed && resolve(reply),
        (error: unknown) => ++failed > nodes.length - needed && reject(error),
      );
    }
  });
}

const app = Fastify();
app.get("/kv/:key", async (request, response) => {
  const { type, body } = await majority(request.url);
  return response.type(type).send(body);
});
await app.listen({ host: "127.0.0.1", port: Number(port) });
