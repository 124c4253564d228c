import type { ServerResponse } from "node:http";
import { type Answer } from "../../message/answer.js";
import type { QuorateError } from "../../message/error.js";
import { type HeaderList } from "../../message/headers.js";
export declare const PROBLEM_TYPE = "application/problem+json";
export declare function writeProblem(response: ServerResponse, error: QuorateError, extra?: HeaderList): void;
export declare function writeAnswer(response: ServerResponse, answer: Answer, requestId: string, isHead: boolean): void;
