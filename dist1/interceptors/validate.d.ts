import { type Expression } from "../message/scope.js";
import type { Interceptor } from "./interceptor.js";
export declare function validate(expect: Expression): Interceptor;
