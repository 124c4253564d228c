import { once } from "node:events";
import net from "node:net";
import { onTestFinished } from "vitest";
import type { Script } from "./http.js";
import { until } from "./until.js";

/** A connection on which a test writes HTTP by hand. */
export async function dial(address: string, first?: string | Buffer) {
  const socket = net.connect(Number(address.split(":").at(-1)), "127.0.0.1").on("error", () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  const wire = {
    socket,
    text: "",
    closed: new Promise<string>((done) => socket.on("close", () => done(wire.text))),
    write: (text: string | Buffer) => socket.write(text, "latin1"),
    hears: (wanted: string | RegExp) => until(() => wire.text.match(wanted) && wire.text),
  };
  socket.setEncoding("latin1").on("data", (text) => {
    wire.text += text;
  });
  if (first) wire.write(first);
  return wire;
}

/** A request's line and headers. */
export const head = (line: string, ...headers: string[]) =>
  [`${line} HTTP/1.1`, "Host: app", ...headers, "", ""].join("\r\n");

/** A node that writes these bytes in place of a reply. */
export const writes =
  (text: string, then: "stays" | "closes" = "closes"): Script =>
  (_seen, { socket }) =>
    then === "stays" ? socket!.write(text, "latin1") : socket!.end(text, "latin1");
