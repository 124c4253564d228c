import { type Cancellable, type Exchange, NOTHING_TO_CANCEL, type Transport } from "../../../src/cluster/transport.js";
import type { Request } from "../../../src/message/request.js";

/** The schedule that is running takes this over. */
export const wire = {
  send: (_index: number, _request: Request, _exchange: Exchange): Cancellable => NOTHING_TO_CANCEL,
};

/** Stands in for the gRPC transport. A node's port is its number. */
export const createGrpcTransport = ({ address }: any): Transport => ({
  keepsOrder: false,
  connect: (done) => done(),
  close() {},
  send: (request, exchange) => wire.send(address.port - 1, request, exchange),
});
