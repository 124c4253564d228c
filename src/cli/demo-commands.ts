import type { Command } from "commander";
import { type ListenAddress, parseListenAddress } from "../support/address.js";
import { causeOf } from "../support/causes.js";
import { requireDependency } from "../support/commonjs.js";
import { suggest } from "../support/text.js";
import type { DemoFlags } from "./demo.js";

const { InvalidArgumentError } = requireDependency<typeof import("commander")>("commander");

const JSON_HELP =
  "in place of the tour, print one line when all is ready: { http, admin, replicas: [{ id, pid, http }] }";

function toAddress(text: string): ListenAddress {
  try {
    return parseListenAddress(text);
  } catch (error) {
    throw new InvalidArgumentError(causeOf(error));
  }
}

export function addDemoCommands(program: Command): void {
  const demo = program
    .command("demo")
    .usage("[storage | paxos] [options]")
    .description("start three replicas behind quorate, on the default ports or free ones, and print calls to try")
    .option("--json", JSON_HELP)
    .configureHelp({ showGlobalOptions: true })
    .addHelpText("after", "\nKill a replica to see what happens; the demo goes on. Ctrl-C stops all of its processes.");

  demo
    .command("storage")
    .description("a key-value store whose reads and writes are atomic (the default)")
    .action(async () => (await import("./demo.js")).storage(demo.opts<DemoFlags>()));

  demo
    .command("replica")
    .description("one storage replica alone, in memory: GET and PUT /kv/KEY, and GET /healthz")
    .requiredOption("--listen <address>", "where to listen, such as 127.0.0.1:8081 or 0.0.0.0:8080", toAddress)
    .action(async ({ listen }: { listen: ListenAddress }) => (await import("./demo.js")).replica(listen));

  // Set last, since a subcommand inherits it.
  demo.allowExcessArguments().action(async (flags: DemoFlags) => {
    const [stray] = demo.args;
    const names = demo.commands.map((command) => command.name());
    if (stray !== undefined) demo.error(`error: there is no demo "${stray}"; ${suggest(stray, names)}`);
    await (await import("./demo.js")).storage(flags);
  });
}
