import type { Node } from "../cluster/node.js";
import type { Answer } from "../message/answer.js";
import { type ErrorCode, QuorateError } from "../message/error.js";
import { type Reply } from "../message/reply.js";
import { type Request } from "../message/request.js";
import type { Params } from "../message/scope.js";
import type { CallAnswer, IncomingRequest, NodeInfo, NodeReply } from "./types.js";
export declare const nodeInfo: ({ id, address, zone, labels, weight }: Node) => NodeInfo;
export declare function requestView({ method, target, headers, body }: Request, params: Params | undefined): IncomingRequest;
export declare function replyView(node: Node, reply: Reply, ifUnreadable?: ErrorCode): NodeReply;
/** `passOn` gives what the caller gets if a hook returns this view. */
export declare function answerView(answer: Answer, passOn?: () => Answer | QuorateError): CallAnswer;
export declare const answerBehind: (view: unknown) => Answer | QuorateError | undefined;
export declare function fail(code: ErrorCode, detail: string): never;
