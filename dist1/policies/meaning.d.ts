import { type Ignored } from "../message/json.js";
import type { Response } from "../message/reply.js";
import type { Expression } from "../message/scope.js";
/** Whether two responses have the same status and bytes, described in the same way. */
export declare function identical(a: Response, b: Response): boolean;
/** Whether identical responses give the expression the same value, so that only one of them need be parsed. */
export declare const dependsOnBytesAlone: ({ reads }: Expression) => boolean;
/**
 * Text that two responses share exactly when they say the same. A body that cannot be decoded stands for its
 * bytes: identical bodies are never decoded, so failing it would make the result depend on arrival order.
 */
export declare function meaningOf({ status, body }: Response, ignored: Ignored): string;
