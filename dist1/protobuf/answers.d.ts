import type { Registry } from "@bufbuild/protobuf";
import type { Answer } from "../message/answer.js";
import type { Dialect } from "../message/request.js";
import { BinaryFormat } from "./formats.js";
/** What is known of the method that was called. Each throws a QuorateError if there is no schema. */
export interface AnswerTypes {
    reply(): BinaryFormat;
    types(): Registry;
}
/** Puts a node's reply or a computed answer in the caller's dialect. */
export declare function translateAnswer(answer: Answer, caller: Dialect, known: AnswerTypes): Answer;
